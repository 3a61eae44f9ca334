// The time series of one chain of the chosen run.

import {collect, joinBytes} from '../lib/api.js';
import {card, h, show} from '../lib/dom.js';
import {count, runLabel} from '../lib/format.js';
import {Live} from '../lib/live.js';
import {Plot} from '../lib/plot.js';
import {choice, parameter} from '../lib/route.js';

const POINTS = 800;
// Thinning makes the server read every sample, so of a longer run only the end is shown at first.
const LONG_RUN = 2e6;

/** @param {object} chain @param {number} first @param {number} stride */
async function loadSeries(chain, first, stride) {
  const [head] = await collect('StreamSeries', {...chain, max_samples: 1});
  /** @type {string[]} */
  const names = head ? head.columns.map((/** @type {{name: string}} */ {name}) => name) : [];
  const name = names.includes(parameter('column')) ? parameter('column') : names[0];
  const chunks = name ?
    await collect('StreamSeries', {...chain, columns: [name], first_sample: first, stride}) : [];
  const values = new Float64Array(joinBytes(chunks.map(({columns}) => columns[0].values)));
  // The job may keep only some of its samples.
  const start = Number(chunks[0]?.first_sample ?? first);
  const step = Number(chunks[0]?.stride ?? stride);
  return {names, name, step, points: Array.from(values, (y, i) => ({x: start + i * step, y}))};
}

/** @returns {JobPanel} */
export function seriesPanel() {
  const column = choice('Show', 'column');
  const span = choice('of', 'span');
  const chain = choice('Chain', 'chain');
  const plot = new Plot();
  const caption = h('p', {class: 'note'});
  const live = new Live();
  const element = card('Time series',
      h('div', {class: 'controls'}, column.element, span.element, chain.element), plot.element,
      caption, live.problem);
  element.classList.add('series');

  /** @param {Job} job @param {RunResult} run */
  function update(job, run) {
    element.hidden = job.spec.keep_series === 'none';
    if (element.hidden) return;
    const chains = Math.max(1, run.chains);
    const samples = Math.floor(Number(run.samples) / chains);
    const spans = ['whole run', 'latest samples'];
    const whole = span.offer(samples > LONG_RUN ? spans.reverse() : spans) === 'whole run';
    span.element.hidden = samples === 0;
    const latest = Math.max(0, samples - POINTS * (Number(job.spec.keep_series) || 1));
    const stride = whole ? Math.max(1, Math.ceil(samples / POINTS)) : 1;
    const request = {
      job_id: job.id,
      run: run.point.index,
      chain: Number(chain.offer(Array.from({length: Math.min(chains, 1000)}, (_, i) => String(i)))),
      // Chains advance unevenly, and this one may be far ahead of their average.
      max_samples: 4 * POINTS,
    };
    live.update([request, whole, parameter('column')], run.samples,
        () => loadSeries(request, whole ? 0 : latest, stride), (series) => {
          column.offer(series?.names ?? []);
          const label = runLabel(job, run);
          plot.draw(series && {
            x_label: 'sample', y_label: series.name, curves: [{label: '', points: series.points}],
          }, {markers: false});
          const remark = plot.element.hidden ? 'No samples yet' :
            series && series.step > 1 && `one sample in ${count(series.step)}`;
          show(caption, [label, remark].filter(Boolean).join(' · '));
        });
  }
  return {element, update};
}
