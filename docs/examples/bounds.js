// Bounds on least-squares coefficients by interval arithmetic, as a program for `rigorous-ivreg hunt`.
//
//   rigorous-ivreg hunt -- node bounds.js                  finds no miss
//   rigorous-ivreg hunt -- node bounds.js --no-rounding    finds one

const outward = !process.argv.includes("--no-rounding");

// Each end was rounded once, so moving it by at least a unit in its last place covers the exact result.
const step = (x) => (outward ? Math.abs(x) * Number.EPSILON + Number.MIN_VALUE : 0);
function hull(...ends) {
  const [lo, hi] = [Math.min(...ends), Math.max(...ends)];
  return [lo - step(lo), hi + step(hi)];
}
const point = (x) => [x, x];
const plus = ([a, b], [c, d]) => hull(a + c, b + d);
const minus = ([a, b], [c, d]) => hull(a - d, b - c);
const times = ([a, b], [c, d]) => hull(a * c, a * d, b * c, b * d);
const over = ([a, b], [c, d]) => hull(a / c, a / d, b / c, b / d);
const dot = (u, v) => u.map((x, i) => times(x, v[i])).reduce(plus);

function answer({ X, lower, upper }) {
  // Gauss-Jordan elimination turns [X'X | X'] into [I | G]. The coefficients are G y.
  const columns = X[0].map((_, j) => X.map((row) => point(row[j])));
  let rows = columns.map((u) => [...columns.map((v) => dot(u, v)), ...u]);
  for (let j = 0; j < columns.length; j++) {
    const pivot = rows[j][j];
    if (!(pivot[0] > 0)) return { refused: "a pivot may be zero" };
    const unit = rows[j].map((x) => over(x, pivot));
    rows = rows.map((row, i) => (i === j ? unit : row.map((x, k) => minus(x, times(row[j], unit[k])))));
  }
  const y = lower.map((end, i) => [end, upper[i]]);
  const bounds = rows.map((row) => dot(row.slice(columns.length), y));
  if (!bounds.flat().every(Number.isFinite)) return { refused: "an end is not finite" };
  return { coef_lower: bounds.map(([lo]) => lo), coef_upper: bounds.map(([, hi]) => hi) };
}

require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => console.log(JSON.stringify(answer(JSON.parse(line)))));
