/** The least of 1, 2 or 5 times a power of ten that is at least so large. */
export function roundStep(min: number): number {
  const power = 10 ** Math.floor(Math.log10(min));
  return power * ([1, 2, 5].find((step) => step * power >= min) ?? 10);
}
