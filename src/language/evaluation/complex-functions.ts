/** Elementary functions of a complex number, on their principal branches. */
import { type Complex, divide, multiply } from "../../linalg/complex";

const ONE: Complex = { re: 1, im: 0 };

export function complexExp({ re, im }: Complex): Complex {
  return { re: Math.exp(re) * Math.cos(im), im: Math.exp(re) * Math.sin(im) };
}

export function complexLog({ re, im }: Complex): Complex {
  return { re: Math.log(Math.hypot(re, im)), im: Math.atan2(im + 0, re) };
}

export function complexSqrt({ re, im }: Complex): Complex {
  const larger = Math.sqrt(Math.hypot(re, im) / 2 + Math.abs(re) / 2);
  const smaller = larger === 0 ? 0 : Math.abs(im) / (2 * larger);
  const sign = im < 0 ? -1 : 1;
  return re >= 0 ? { re: larger, im: sign * smaller } : { re: smaller, im: sign * larger };
}

/** Small whole powers are products, so that i^2 is exactly -1. */
export function complexPower(z: Complex, w: Complex): Complex {
  if (w.im === 0 && w.re === 0.5) return complexSqrt(z);
  if (w.im !== 0 || !Number.isInteger(w.re) || Math.abs(w.re) > 64) return complexExp(multiply(w, complexLog(z)));
  let product = ONE;
  for (let k = 0; k < Math.abs(w.re); k++) product = multiply(product, z);
  return w.re < 0 ? divide(ONE, product) : product;
}
