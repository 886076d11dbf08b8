// The build puts a constant's value into the code that uses it only if its own file imports nothing.

export const LF = 10;
export const CR = 13;
export const SPACE = 32;
export const QUOTE = 34;
export const PLUS = 43;
export const DASH = 45;
export const POINT = 46;
export const ZERO = 48;
export const COLON = 58;
export const T = 84;
export const Z = 90;
