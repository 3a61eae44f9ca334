// Curves with error bars, drawn by Chart.js.

import {axis} from './axis.js';
import {h} from './dom.js';
import {number, withError} from './format.js';

const COLOURS =
    ['#2f6fc4', '#e07b1a', '#1a9a72', '#d1495b', '#8a63c9', '#35a7d4', '#a8871c', '#777'];
const MARKERS = ['circle', 'rect', 'triangle', 'rectRot'];
const CAP_PIXELS = 3;

// Chart.js has no error bars of its own.
const errorBars = {
  id: 'errorBars',
  /** @param {any} chart @param {{index: number}} drawn */
  afterDatasetDraw({ctx, chartArea, scales, data}, {index}) {
    const dataset = data.datasets[index];
    /** @param {number} y A bar that reaches below zero runs off a log axis. */
    const toPixel = (y) => y <= 0 && scales.y.type === 'logarithmic' ? chartArea.bottom :
      Math.min(chartArea.bottom, Math.max(chartArea.top, scales.y.getPixelForValue(y)));
    ctx.save();
    ctx.strokeStyle = dataset.borderColor;
    ctx.lineWidth = 1.2;
    ctx.beginPath();
    for (const {x, y, error} of dataset.data) {
      if (!error) continue;
      const across = scales.x.getPixelForValue(x);
      const ends = [toPixel(y - error), toPixel(y + error)];
      ctx.moveTo(across, ends[0]);
      ctx.lineTo(across, ends[1]);
      for (const end of ends) {
        ctx.moveTo(across - CAP_PIXELS, end);
        ctx.lineTo(across + CAP_PIXELS, end);
      }
    }
    ctx.stroke();
    ctx.restore();
  },
};

export class Plot {
  constructor() {
    this.canvas = h('canvas', {role: 'img'});
    this.element = h('div', {class: 'plot', hidden: true}, this.canvas);
    /** @type {any} */
    this.chart = undefined;
  }

  /**
   * Returns the number of points that a log axis left out.
   * @param {Omit<Curves, 'warnings'> | undefined} curves
   * @param {{logX?: boolean, logY?: boolean, markers?: boolean}} style
   */
  draw(curves, {logX = false, logY = false, markers = true} = {}) {
    const all = curves ? curves.curves.flatMap(({points}) => points) : [];
    this.element.hidden = all.length === 0;
    if (!curves || all.length === 0) return 0;
    /** @param {Point} point */
    const fits = ({x, y}) => (!logX || x > 0) && (!logY || y > 0);
    const shown = all.filter(fits);
    const chart = this.chart || this.create();
    chart.data.datasets = curves.curves.map(({label, points}, i) => ({
      label,
      data: points.filter(fits),
      hidden: chart.data.datasets[i]?.label === label && !chart.isDatasetVisible(i),
      borderColor: COLOURS[i % COLOURS.length],
      backgroundColor: COLOURS[i % COLOURS.length],
      pointStyle: MARKERS[(i + Math.floor(i / COLOURS.length)) % MARKERS.length],
      pointRadius: markers && points.length <= 200 ? 3 : 0,
    }));
    const extremes = shown.flatMap(({y, error = 0}) => [y - error, y + error]);
    chart.options.scales = {
      x: {
        ...axis(curves.x_label, logX, shown.map(({x}) => x)),
        bounds: markers ? 'ticks' : 'data',
      },
      y: axis(curves.y_label, logY, extremes),
    };
    chart.options.plugins.legend.display = curves.curves.length > 1;
    this.canvas.setAttribute('aria-label', `${curves.y_label} against ${curves.x_label}`);
    chart.update();
    return all.length - shown.length;
  }

  create() {
    /** @param {{dataset: Curve, raw: Point}} item */
    const label = ({dataset, raw}) =>
      `${dataset.label} at ${number(raw.x)}: ${withError({mean: raw.y, error: raw.error})}`;
    const color = getComputedStyle(document.body).color;
    this.chart = new Chart(this.canvas, {
      type: 'scatter',
      plugins: [errorBars],
      options: {
        animation: false,
        maintainAspectRatio: false,
        parsing: false,
        showLine: true,
        elements: {line: {borderWidth: 1}, point: {hitRadius: 6}},
        plugins: {
          legend: {labels: {usePointStyle: true, boxHeight: 7, color}},
          tooltip: {callbacks: {label}},
        },
      },
    });
    return this.chart;
  }
}

/** Frees the charts of a view that is gone, which Chart.js would otherwise keep. */
export function destroyPlots() {
  for (const chart of Object.values(Chart.instances)) chart.destroy();
}
