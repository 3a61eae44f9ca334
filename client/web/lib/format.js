// Numbers and specs as text.

/** @param {number} value */
export const number = (value) => String(Number(value.toPrecision(7)));

/** @param {number | Int64} value */
export const count = (value) => Math.round(Number(value)).toLocaleString('en-US');

/** @param {number | Int64} value @param {string} noun */
export const plural = (value, noun) => `${count(value)} ${noun}${Number(value) === 1 ? '' : 's'}`;

/**
 * The power of ten of a number's first digit, once it is rounded to two.
 * @param {number} value
 */
const leadingPlace = (value) => Number(value.toExponential(1).split('e')[1]);

/**
 * A value with two digits of its error, as in -1.4239(12), as the command line writes it.
 * @param {Estimate} estimate
 */
export function withError({mean, error} = {}) {
  if (mean === undefined) return '–';
  if (!error) return number(mean);
  const first = leadingPlace(Math.max(Math.abs(mean), error));
  const last = leadingPlace(error) - 1;
  // An error below a double's resolution is rounding noise.
  if (first - last > 14) return String(Number(mean.toPrecision(12)));
  const power = (last <= 0 ? first >= -4 : first <= 5) ? 0 : first;
  const decimals = power - last;
  const digits = error.toExponential(1).slice(0, 3);
  const bare = digits.replace('.', '');
  const unit = 10 ** last;
  if (decimals < 0) return `${Math.round(mean / unit) * unit}(${Number(bare) * unit})`;
  const shown = (mean / 10 ** power).toFixed(decimals).replace(/^-(?=[0.]*$)/, '');
  // The point stays only where the error's digits straddle it, as in 12.3(1.5).
  return `${shown}(${decimals === 1 ? digits : bare})${power ? `e${power}` : ''}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.095) return `${Math.round(1000 * seconds)} ms`;
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  if (seconds < 100) return `${Math.round(seconds)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  if (seconds < 48 * 3600) return `${(seconds / 3600).toFixed(1)} h`;
  return `${(seconds / 86400).toFixed(1)} days`;
}

/** @param {Int64} value */
export function bytes(value) {
  const step = Math.min(4, Math.floor(Math.log10(Math.max(1, Number(value))) / 3));
  const scaled = Number(value) / 1000 ** step;
  const unit = ['B', 'kB', 'MB', 'GB', 'TB'][step];
  return `${scaled.toFixed(step > 0 && scaled < 10 ? 1 : 0)} ${unit}`;
}

/** @param {string} timestamp */
export const time = (timestamp) =>
  new Date(timestamp).toLocaleString(undefined, {dateStyle: 'medium', timeStyle: 'short'});

/** @param {Int64[]} sides */
export const size = (sides) => sides.join('×');

/**
 * The spec's sweepable settings, fastest first.
 * @param {JobSpec} spec
 * @returns {{name: string, symbol: string, values: string[], at: (point: RunPoint) => string}[]}
 */
function axes(spec) {
  /** @param {'temperature' | 'beta' | 'field' | 'coupling' | 'q'} name @param {string} symbol */
  const numeric = (name, symbol) => ({
    name, symbol, values: spec[name].map(number),
    at: (/** @type {RunPoint} */ point) => number(point[name]),
  });
  const own = Object.keys(spec.parameters).sort().reverse().map((name) => ({
    name, symbol: name, values: spec.parameters[name].values.map(number),
    at: (/** @type {RunPoint} */ point) => number(point.parameters[name]),
  }));
  const sizes = {
    name: 'size', symbol: 'size', values: spec.size.map(({sides}) => size(sides)),
    at: (/** @type {RunPoint} */ point) => size(point.size),
  };
  return [
    numeric('temperature', 'T'), numeric('beta', 'β'), numeric('field', 'H'), ...own,
    numeric('coupling', 'J'), sizes, numeric('q', 'q'),
  ].filter(({values}) => values.length > 0);
}

/** @param {JobSpec} spec */
export const sweptAxes = (spec) => axes(spec).filter(({values}) => values.length > 1);

/**
 * Says which run a panel shows.
 * @param {Job} job @param {RunResult} run
 */
export function runLabel({spec}, {point}) {
  const settings = sweptAxes(spec).map(({symbol, at}) => `${symbol} = ${at(point)}`);
  return settings.length > 0 ? `Run ${point.index}: ${settings.join(', ')}` : '';
}

/**
 * The spec in a line, leaving out what is usual.
 * @param {JobSpec} spec
 */
export function describe(spec) {
  const settings = axes(spec).map(({symbol, values}) => values.length > 4 ?
    `${symbol} = ${values[0]} … ${values[values.length - 1]} (${count(values.length)} values)` :
    `${symbol} = ${values.join(', ')}`);
  return [
    spec.model === 'vector' ? `O(${spec.n})` : spec.model,
    spec.lattice !== 'hypercubic' && spec.lattice,
    ...settings.filter((text) => text !== 'J = 1' && text !== 'H = 0'),
    spec.potential && `potential ${spec.potential}`,
  ].filter(Boolean).join(' · ');
}

/** @param {Job} job */
export const title = (job) => job.spec.name || `Job ${job.id}`;

/** @param {Job} job */
export function remaining({state, progress}) {
  const seconds = progress.seconds_remaining;
  return state === 'RUNNING' && seconds !== undefined ? `${duration(seconds)} left` : '';
}
