// Stored results of all jobs, as one table.

import {call, messageOf} from '../lib/api.js';
import {badge, card, form, h, note, show} from '../lib/dom.js';
import {Field, blame} from '../lib/field.js';
import * as format from '../lib/format.js';
import {Live} from '../lib/live.js';
import {jobLink, linkWith, pager, parameter} from '../lib/route.js';
import {MAIN_OBSERVABLES, runsTable} from '../lib/runs_table.js';
import {LATTICES, MODELS} from './submit_fields.js';

const PAGE_SIZE = 50;

/** @param {string} name */
function bound(name) {
  const text = parameter(name).trim();
  if (text === '') return undefined;
  if (!Number.isFinite(Number(text))) throw new Error(`${name}: must be a number, such as 2.27`);
  return Number(text);
}

function sides() {
  const text = parameter('size').trim();
  if (!/^(\d{1,10}(\s*[x×]\s*\d{1,10})*)?$/i.test(text)) {
    throw new Error('size: must be one size, such as 64x64');
  }
  return text.match(/\d+/g) ?? [];
}

function query() {
  return {
    model: parameter('model'),
    lattice: parameter('lattice'),
    size: sides(),
    temperature: {min: bound('t_min'), max: bound('t_max')},
    field: {min: bound('h_min'), max: bound('h_max')},
    owner: parameter('owner'),
    tag: parameter('tag'),
    observables: MAIN_OBSERVABLES,
    page_size: PAGE_SIZE,
    page_token: parameter('page'),
  };
}

/** @param {RunResult} run */
function identify({job_id: id, point, model, lattice, owner, state}) {
  return [
    h('span', {}, h('a', {href: `${jobLink(id)}?run=${point.index}`}, `${id} / ${point.index}`),
        ' ', state !== 'SUCCEEDED' && badge(state)),
    owner, point.q ? `${model} q=${point.q}` : model,
    `${lattice === 'hypercubic' ? '' : lattice} ${format.size(point.size)}`,
    format.number(point.temperature), format.number(point.field),
  ];
}

/** @returns {View} */
export function searchView() {
  const fields = [
    new Field('model', 'Model', {options: MODELS, hint: 'any'}),
    new Field('lattice', 'Lattice', {options: [...LATTICES, 'graph'], hint: 'any'}),
    new Field('size', 'Size', {hint: 'any'}),
    new Field('t_min', 'T from'), new Field('t_max', 'T to'),
    new Field('h_min', 'H from'), new Field('h_max', 'H to'),
    new Field('owner', 'Owner', {hint: 'anyone'}), new Field('tag', 'Tag'),
  ];
  const results = h('div', {});
  const live = new Live();
  let shownAddress = '';
  let searches = 0;

  function search() {
    const values = Object.fromEntries(fields.map(({name, input}) => [name, input.value]));
    searches++;
    location.hash = linkWith({...values, page: ''});
  }

  /** @param {{runs: RunResult[], next_page_token: string} | undefined} page */
  function draw(page) {
    const headings = ['Job / run', 'Owner', 'Model', 'Lattice', 'T', 'H'];
    show(results, page && (page.runs.length === 0 ? note('No stored run matches.') :
      runsTable(page.runs, MAIN_OBSERVABLES, headings, identify)),
    pager(page?.next_page_token ?? ''));
  }

  async function refresh() {
    if (shownAddress !== location.hash) {
      shownAddress = location.hash;
      for (const field of fields) field.fill(parameter(field.name));
    }
    try {
      const request = query();
      blame(fields, '');
      await live.update(request, String(searches), () => call('QueryRuns', request), draw);
    } catch (error) {
      blame(fields, messageOf(error));
      searches++;
      draw(undefined);
    }
  }

  const filters = form(search, h('div', {class: 'fields narrow'},
      ...fields.map(({element}) => element), h('button', {class: 'primary'}, 'Search')));
  const element = h('div', {}, h('h1', {}, 'Search results'), h('div', {class: 'card'}, filters),
      card('Runs', live.problem, results));
  return {element, refresh};
}
