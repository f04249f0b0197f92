// The designs and their figures, as columns.py describes them, and numbers as people type them.

const data = JSON.parse(byId("data").textContent);
const FIGURES = data.figures;
const isNumber = (figure) => figure.form.startsWith(".");
const figureNamed = (key) => FIGURES.find((figure) => figure.key === key);
const heading = ({ title, unit }) => (unit ? `${title}, ${unit}` : title);
const short = (value, digits) => String(Number(value.toPrecision(digits))).replace(/^-/, "−");

const names = new Set();
const designs = data.columns.name.map((name, index) => {
  const design = { index, address: names.has(name) ? `${name}~${index}` : name };
  for (const key in data.columns) design[key] = data.columns[key][index];
  design.words ??= name;
  design.marks = data.marks.filter(([, row]) => row === index).map(([mark]) => mark);
  names.add(name);
  return design;
});

// An exact half goes to the even digit, as it does in the terminal.
function fixed(value, digits) {
  const isHalf = Math.abs(value * 2 ** (digits + 1)) % 2 === 1;
  return (isHalf ? (2 * Math.round((value * 10 ** digits) / 2)) / 10 ** digits : value).toFixed(digits);
}

// A design's figure, in the figure's unit.
function figureText(design, { key, form, scale }) {
  const value = design[key];
  if (value === null) return "–";
  if (form === "word") return value;
  if (form === "flag") return value ? "yes" : "no";
  const digits = parseInt(form.slice(1));
  return form.endsWith("g") ? short(scale * value, digits) : fixed(scale * value, digits).replace("-", "−");
}

// The values that a figure takes, in order.
const valuesOf = (key) =>
  [...new Set(data.columns[key])].filter((value) => value !== null).sort((a, b) => (a < b ? -1 : 1));

// 2.5, 2,5, 1,000, 1 000 or 1.000,5; else NaN. A comma that could part thousands does so.
function readDecimal(text) {
  const thousands = /^[1-9]\d{0,2}([,\s'’])\d{3}(\1\d{3})*(\.\d*)?$/;
  const continental = /^[1-9]\d{0,2}([.\s'’])\d{3}(\1\d{3})*,\d+$/;
  if (thousands.test(text)) return Number(text.replace(/[^\d.]/g, ""));
  if (continental.test(text)) return Number(text.replace(/[^\d,]/g, "").replace(",", "."));
  return /^(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text.replace(",", ".")) : NaN;
}

// A decimal, 1000/457 or 15:1, with or without its sign and its unit; else NaN.
function readNumber(typed, unit) {
  const text = typed.trim().replace(/[−–]/g, "-");
  const bare = unit && text.endsWith(unit) ? text.slice(0, -unit.length) : text;
  const parts = bare.replace(/^[-+]/, "").split(/[/:]/);
  const [above, below = 1] = parts.map((part) => readDecimal(part.trim()));
  const size = parts.length < 3 && Number.isFinite(above / below) ? above / below : NaN;
  return text.startsWith("-") ? -size : size;
}
