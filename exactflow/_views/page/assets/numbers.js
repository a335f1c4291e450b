// Exact numbers, and reading a value off a curve that Python computed.

const data = JSON.parse(document.getElementById("data").textContent);

const magnitude = (integer) => (integer < 0n ? -integer : integer);

/** A fraction with a positive denominator. `isRounded` spreads to all that is made from it. */
class Fraction {
  constructor(top, bottom = 1n, isRounded = false) {
    Object.assign(this, { top, bottom, isRounded });
  }

  /** Reads "7/3", "0.25" or "1e-3", rounded if it starts with "~". Gives null for anything else. */
  static parse(text) {
    const pattern = /^([~≈]?)(-?\d*)(?:\.(\d*))?(?:e([+-]?\d{1,6}))?(?:\/(\d+))?$/;
    const [, mark, whole, decimals = "", exponent = "0", bottom = "1"] = pattern.exec(text) ?? [];
    if (!/\d/.test(whole + decimals) || !BigInt(bottom)) return null;
    const power = BigInt(exponent) - BigInt(decimals.length);
    const [up, down] = power < 0n ? [1n, 10n ** -power] : [10n ** power, 1n];
    return new Fraction(BigInt(whole + decimals) * up, BigInt(bottom) * down, Boolean(mark));
  }

  plus(other) {
    const top = this.top * other.bottom + other.top * this.bottom;
    return new Fraction(top, this.bottom * other.bottom, this.isRounded || other.isRounded);
  }

  minus(other) {
    return this.plus(new Fraction(-other.top, other.bottom, other.isRounded));
  }

  times(other) {
    const isRounded = this.isRounded || other.isRounded;
    return new Fraction(this.top * other.top, this.bottom * other.bottom, isRounded);
  }

  over(positive) {
    return this.times(new Fraction(positive.bottom, positive.top, positive.isRounded));
  }

  isBelow(other) {
    return this.top * other.bottom < other.top * this.bottom;
  }

  rounded() {
    return new Fraction(this.top, this.bottom, true);
  }

  toFloat() {
    const [top, bottom] = [Number(this.top), Number(this.bottom)];
    const isInRange = Number.isFinite(top) && Number.isFinite(bottom);
    return isInRange ? top / bottom : Number(this.decimal(15));
  }

  /** The size as so many significant digits, and a power of ten. Not for 0. */
  scientific(digits) {
    const size = magnitude(this.top);
    const guess = Math.round(
      (size.toString(16).length - this.bottom.toString(16).length) * Math.log10(16),
    );
    const shift = BigInt(20 - guess);
    const scaled =
      shift < 0n ? size / (this.bottom * 10n ** -shift) : (size * 10n ** shift) / this.bottom;
    const [figures, power] = Number(scaled)
      .toExponential(digits - 1)
      .split("e");
    return [figures, Number(power) - Number(shift)];
  }

  /** Rounded to so many significant digits, at any magnitude. */
  decimal(digits) {
    if (!this.top) return "0";
    const [figures, exponent] = this.scientific(digits);
    const isPlain = exponent > -6 && exponent < 12;
    const text = isPlain ? Number(`${figures}e${exponent}`) : `${Number(figures)}e${exponent}`;
    return `${this.top < 0n ? "-" : ""}${text}`;
  }

  /** A decimal, after "≈" unless it is the number itself. */
  plain(digits) {
    const text = this.decimal(digits);
    return this.isRounded || Fraction.parse(text).minus(this).top ? `≈${text}` : text;
  }

  /** In lowest terms, as Python writes it, or a decimal after "≈". */
  toString() {
    if (this.isRounded) return `≈${this.decimal(8)}`;
    let [divisor, rest] = [this.bottom, magnitude(this.top)];
    while (rest) [divisor, rest] = [rest, divisor % rest];
    const [top, bottom] = [this.top / divisor, this.bottom / divisor];
    return bottom === 1n ? `${top}` : `${top}/${bottom}`;
  }

  brief(width = 15) {
    const text = this.toString();
    return text.length <= width ? text : `≈${this.decimal(Math.max(width - 5, 3))}`;
  }
}

const ZERO = new Fraction(0n);
const START = Fraction.parse(data.start);
const LENGTH = Fraction.parse(data.length);

const parsedNumbers = [];
const numberAt = (place) => (parsedNumbers[place] ??= Fraction.parse(data.numbers[place]));

/** Times count from the window's start. For drawing, each is a share of the window. */
const shareOf = (time) => time.over(LENGTH).toFloat();
const shares = [];
const shareAt = (place) => (shares[place] ??= shareOf(numberAt(place)));

/** The least of 1, 2 and 5 times a power of ten that cuts the length into at most so many steps. */
function roundStep(length, most) {
  const least = length.over(new Fraction(BigInt(most)));
  const [, exponent] = least.scientific(15);
  const steps = [1, 2, 5, 10].map((factor) => Fraction.parse(`${factor}e${exponent}`));
  return steps.find((step) => !step.isBelow(least));
}

/** The least multiple of the step that is at least the number, which is not negative. */
function roundedUp(number, step) {
  const { top, bottom } = number.over(step);
  return step.times(new Fraction((top + bottom - 1n) / bottom));
}

function multiplesBetween(low, high, step) {
  const multiples = [];
  for (let next = roundedUp(low, step); !high.isBelow(next); next = next.plus(step))
    multiples.push(next);
  return multiples;
}

/** How many entries at the start of a sorted list pass the test. */
function countWhile(list, test) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(list[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Floats for drawing: a function of the window's share, which is 0 outside its points. */
function sketch(times, values, isSteps) {
  return (share) => {
    const next = countWhile(times, (time) => time <= share);
    if (next === 0 || share > times.at(-1)) return 0;
    if (isSteps || next === times.length) return values[next - 1];
    const part = (share - times[next - 1]) / (times[next] - times[next - 1]);
    return values[next - 1] + part * (values[next] - values[next - 1]);
  };
}

class Curve {
  constructor(place, base = ZERO) {
    Object.assign(this, data.curves[place], { base });
  }

  value(index) {
    return numberAt(this.values[index]).plus(this.base);
  }

  /** The index of the last point up to `time`, or -1 where the curve is not known. */
  indexAt(time) {
    const index = countWhile(this.times, (place) => !time.isBelow(numberAt(place))) - 1;
    if (index < 0 || index < this.times.length - 1) return index;
    const last = numberAt(this.times[index]);
    return last.isBelow(time) || this.isCut ? -1 : index;
  }

  /** The value at `time`, or null where it is not known. `isSampled` marks an estimate. */
  at(time) {
    const index = this.indexAt(time);
    if (index < 0) return null;
    const [first, value] = [numberAt(this.times[index]), this.value(index)];
    if (!first.isBelow(time) && !first.isRounded && !time.isRounded) return value;
    const next = Math.min(index + 1, this.times.length - 1);
    const last = numberAt(this.times[next]);
    const isNear = (end) =>
      (end.isRounded || time.isRounded) && Math.abs(shareOf(time.minus(end))) < 1e-8;
    const isLevel = this.isSteps || this.values[index] === this.values[next];
    const found = isLevel
      ? value
      : value.plus(
          this.value(next)
            .minus(value)
            .times(time.minus(first).over(last.minus(first))),
        );
    if (this.skips.includes(index)) return Object.assign(found.rounded(), { isSampled: true });
    return isNear(first) || isNear(last) ? found.rounded() : found;
  }

  get isConstant() {
    return !this.skips.length && this.values.every((place) => place === this.values[0]);
  }

  /** The values as floats, in units of `scale`. */
  floats(scale) {
    return this.values.map((_, index) => this.value(index).over(scale).toFloat());
  }

  sketch(scale) {
    return sketch(this.times.map(shareAt), this.floats(scale), this.isSteps);
  }
}
