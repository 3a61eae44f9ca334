// Options for an axis of a Chart.js chart.

import {number} from './format.js';

const MOST_TICKS = 9;
// Ever sparser sets of round numbers in a decade.
const MANTISSAS = [[1, 1.5, 2, 3, 4, 5, 6, 8], [1, 2, 5], [1, 3], [1]];

/**
 * Round numbers for a log axis, whose own ticks always start a whole decade below the data.
 * @param {number} min @param {number} max
 */
export function logTicks(min, max) {
  const first = Math.floor(Math.log10(min));
  /** @param {number} value */
  const inside = (value) => value >= min && value <= max;
  if (max < 3 * min) {
    const step = 10 ** Math.floor(Math.log10((max - min) / 2));
    const all = Array.from({length: 21}, (_, i) => Math.ceil(min / step) + i)
        .filter((multiple) => inside(multiple * step));
    return all.filter((multiple) => all.length <= MOST_TICKS || multiple % 2 === 0)
        .map((multiple) => multiple * step);
  }
  const decades = Array.from({length: Math.ceil(Math.log10(max)) - first + 1},
      (_, i) => 10 ** (first + i));
  const choices = MANTISSAS.map(
      (set) => decades.flatMap((decade) => set.map((m) => m * decade)).filter(inside));
  return choices.find((ticks) => ticks.length <= MOST_TICKS) ?? choices[choices.length - 1];
}

/** @param {number} value */
function tickLabel(value) {
  const plain = value === 0 || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e6);
  return plain ? number(value) : Number(number(value)).toExponential().replace('+', '');
}

/** @param {string} text @param {boolean} log @param {number[]} values what must be in view */
export function axis(text, log, values) {
  const style = getComputedStyle(document.body);
  const color = style.getPropertyValue('--muted');
  const shown = values.filter((value) => !log || value > 0);
  const low = shown.reduce((a, b) => Math.min(a, b), shown[0] ?? 1);
  const high = shown.reduce((a, b) => Math.max(a, b), low);
  const common = {
    title: {display: true, text, color},
    ticks: {color, maxRotation: 0, autoSkipPadding: 12, includeBounds: false, callback: tickLabel},
    grid: {color: style.getPropertyValue('--line')},
  };
  if (!log) return {...common, type: 'linear', suggestedMin: low, suggestedMax: high};
  const margin = high > low ? (high / low) ** 0.04 : 2;
  const [min, max] = [low / margin, high * margin];
  /** @param {{ticks: {value: number}[]}} scale */
  const afterBuildTicks = (scale) => {
    scale.ticks = logTicks(min, max).map((value) => ({value}));
  };
  return {...common, type: 'logarithmic', min, max, afterBuildTicks};
}
