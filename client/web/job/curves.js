// Any observable against any swept parameter.

import {call} from '../lib/api.js';
import {card, h, note, show, warningList} from '../lib/dom.js';
import {plural, sweptAxes} from '../lib/format.js';
import {Live, versionOf} from '../lib/live.js';
import {Plot} from '../lib/plot.js';
import {choice, parameter, toggle} from '../lib/route.js';
import {observableNames} from './estimates.js';

// More curves than this cannot be told apart, so they are shown a group at a time.
const GROUP = 16;

/** @param {number} curves */
const groupNames = (curves) => Array.from({length: Math.ceil(curves / GROUP)},
    (_, i) => `${i * GROUP + 1}–${Math.min(curves, (i + 1) * GROUP)}`);

/** @param {string[]} names a run's observables */
function plottable(names) {
  const ratio = names.filter((name) => name.endsWith('correlation_length'))
      .map((name) => name.replace('_length', '_ratio'));
  return [...names, ...ratio, ...names.map((name) => `tau:${name}`)];
}

/** @returns {JobPanel} */
export function curvesPanel() {
  const observable = choice('Show', 'y');
  const against = choice('against', 'x');
  const group = choice('Curves', 'curves');
  const logX = toggle('log x', 'logx');
  const logY = toggle('log y', 'logy');
  const plot = new Plot();
  const remarks = h('div', {});
  const live = new Live();
  const controls = [observable, against, logX, logY, group].map((control) => control.element);
  const element = card('Plot', h('div', {class: 'controls'}, ...controls), plot.element,
      live.problem, remarks);
  element.classList.add('curves');
  /** @type {Curves | undefined} */
  let curves;
  /** @type {string[]} */
  let names = [];
  let drawnAddress = '';

  /** @param {Curves | undefined} answer */
  function draw(answer) {
    curves = answer;
    drawnAddress = location.hash;
    const groups = groupNames(answer?.curves.length ?? 0);
    const first = GROUP * groups.indexOf(group.offer(groups));
    const shown = answer && {...answer, curves: answer.curves.slice(first, first + GROUP)};
    const hidden = plot.draw(shown, {logX: logX.read(), logY: logY.read()});
    show(remarks, answer && plot.element.hidden && note('No run has samples yet.'),
        hidden > 0 && note(`A log axis leaves out ${plural(hidden, 'point')} at or below zero.`),
        warningList(answer?.warnings.slice(0, 3) ?? []));
  }

  /** @param {Job} job @param {RunResult} run */
  function update(job, run) {
    const swept = sweptAxes(job).map(({name}) => name);
    element.hidden = swept.length === 0;
    if (element.hidden) return;
    // A run that has not started knows no names, but the job's other runs may have data.
    if (names.length === 0) names = observableNames(run);
    const request = {
      selection: {job_ids: [job.id]},
      observable:
          observable.offer(names.length > 0 ? plottable(names) : [parameter('y') || 'energy']),
      against: against.offer(swept),
    };
    live.update(request, versionOf(job), () => call('GetCurves', request), draw);
    if (drawnAddress !== location.hash) draw(curves);
  }
  return {element, update};
}
