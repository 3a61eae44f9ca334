// A job's page: its state, a plot across its runs, and one chosen run in detail.

import {actionBar} from '../job/actions.js';
import {curvesPanel} from '../job/curves.js';
import {estimatesPanel} from '../job/estimates.js';
import {latticePanel} from '../job/lattice.js';
import {runsPanel} from '../job/runs.js';
import {seriesPanel} from '../job/series.js';
import {call} from '../lib/api.js';
import {badge, h, show, warningList} from '../lib/dom.js';
import * as format from '../lib/format.js';
import {Live, versionOf} from '../lib/live.js';
import {indexParameter, parameter} from '../lib/route.js';

/** @param {Job} job */
function overview(job) {
  const {spec, progress} = job;
  const facts = [
    `Job ${job.id}`,
    `${format.count(progress.finished_runs)} of ${format.plural(progress.runs, 'run')}`,
    format.plural(progress.samples, 'sample'), `${format.duration(progress.cpu_seconds)} CPU`,
    format.bytes(progress.stored_bytes) + (spec.keep_series === 'none' ? ', no series' : ''),
    `seed ${spec.seed}`, job.owner,
    format.time(job.create_time),
  ];
  return [
    h('p', {}, format.describe(job.settings), ...spec.tags.map((tag) =>
      h('a', {class: 'chip', href: `#/search?${new URLSearchParams({tag})}`}, tag))),
    spec.notes && h('p', {class: 'notes'}, spec.notes),
    job.state !== 'SUCCEEDED' && h('div', {class: 'job-progress'},
        h('progress', {'value': progress.fraction, 'aria-label': 'Progress'}),
        `${Math.floor(100 * progress.fraction)}%`, h('span', {}, format.remaining(job))),
    h('p', {class: 'note'}, facts.join(' · ')),
    warningList([job.status_message, ...job.warnings]),
  ];
}

/**
 * The first run of the largest size, which the server starts first and which has the best picture.
 * @param {Job} job
 */
function leadingRun({spec, progress}) {
  const cells = spec.size.map(({sides}) => sides.reduce((all, side) => all * Number(side), 1));
  if (cells.length === 0) return 0;
  const largest = cells.indexOf(cells.reduce((a, b) => Math.max(a, b)));
  return largest * progress.runs / cells.length / Math.max(1, spec.q.length);
}

/** @param {string} id @param {() => void} changed @returns {View} */
export function jobView(id, changed) {
  const heading = h('h1', {}, `Job ${id}`);
  const state = h('span', {id: 'state'});
  const summary = h('div', {class: 'overview'});
  const actions = actionBar(id, changed);
  const panels = [curvesPanel(), latticePanel(), seriesPanel(), estimatesPanel(), runsPanel()];
  const grid = h('div', {class: 'panels', hidden: true}, ...panels.map(({element}) => element));
  const live = new Live();
  /** @type {RunResult | undefined} */
  let run;

  /** @param {Job} job */
  function updatePanels(job) {
    grid.hidden = !run;
    grid.classList.toggle('single', job.progress.runs === 1);
    for (const panel of panels) if (run && grid.isConnected) panel.update(job, run);
  }

  /** @param {ServerInfo} server */
  async function refresh({caller}) {
    /** @type {Job} */
    const job = await call('GetJob', {job_id: id});
    if (!grid.isConnected) return;
    document.title = `${format.title(job)} · wolff`;
    show(heading, format.title(job));
    show(state, badge(job.state));
    show(summary, ...overview(job));
    actions.update(job, caller);
    const index = parameter('run') ? indexParameter('run', job.progress.runs) : leadingRun(job);
    const request = {job_id: id, runs: [index]};
    await live.update(request, versionOf(job), () => call('GetResults', request), (results) => {
      run = results?.runs[0];
    });
    updatePanels(job);
  }

  const element = h('div', {},
      h('div', {class: 'title'}, heading, state, actions.element), actions.problem, summary,
      live.problem, grid);
  return {element, refresh};
}
