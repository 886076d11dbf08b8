// The build puts a constant's value into the code that uses it only if its own file imports nothing.

export const LF = 10;
export const CR = 13;
export const SPACE = 32;
export const QUOTE = 34;
export const POINT = 46;
export const ZERO = 48;
