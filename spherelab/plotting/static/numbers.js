/** A number to `digits` significant digits, with a true minus sign. */
export function signed(value, digits = 3) {
  const short = Number(value.toPrecision(digits));
  const plain = !short || (Math.abs(short) >= 0.01 && Math.abs(short) < 10 ** (2 + digits));
  return (plain ? String(short) : short.toExponential()).replace("+", "").replaceAll("-", "−");
}
