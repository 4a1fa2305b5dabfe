// Numbers as a readout prints them, and as people type them.

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/; // 15,099 is read as we print it.
const CONTINENTAL = /^[+-]?[1-9]\d{0,2}(\.\d{3})+,\d+$/;

/** The number that was typed, or NaN. */
export function parseNumber(typed) {
  let text = typed.trim().replace(/[−–]/g, "-").replace(/(\d)\s(?=\d{3}(\D|$))/g, "$1");
  if (THOUSANDS.test(text)) text = text.replaceAll(",", "");
  else if (CONTINENTAL.test(text)) text = text.replaceAll(".", "");
  text = text.replace(",", ".");
  return PLAIN.test(text) && Number.isFinite(Number(text)) ? Number(text) : NaN;
}

/** A value in full if it is short enough to have been typed, and otherwise rounded. */
export function printNumber(value, step) {
  const exact = Number(value.toPrecision(10)) === value;
  const size = Math.abs(value);
  let text;
  if (step !== undefined) {
    text = value.toFixed(Math.max(decimals(step), exact ? decimals(value) : decimals(step) + 1));
  } else if (size >= 1e7 || (size && size < 1e-4)) {
    text = Number(value.toPrecision(exact ? 10 : 3)).toExponential().replace("+", "");
  } else {
    const digits = exact ? 10 : Math.max(3, Math.floor(Math.log10(size)) + 1);
    // Not toLocaleString, whose first call takes as long as building the whole lab.
    const [whole, ...rest] = String(Number(value.toPrecision(digits))).split(".");
    text = [whole.replace(/\B(?=(\d{3})+$)/g, ","), ...rest].join(".");
  }
  return text.replaceAll("-", "−");
}

function decimals(value) {
  const [digits, power] = value.toExponential().split("e");
  return Math.min(20, Math.max(0, (digits.split(".")[1] ?? "").length - Number(power)));
}
