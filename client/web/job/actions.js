// What can be done with a job: pause, resume, cancel, extend and download.

import {call, download, messageOf, newRequestId, save} from '../lib/api.js';
import {button, form, h, show} from '../lib/dom.js';
import {Field} from '../lib/field.js';

const EXPORTS = [
  ['Estimates, CSV', 'estimates', 'csv'], ['Estimates, JSON', 'estimates', 'json'],
  ['Series, CSV', 'series', 'csv'], ['Series, JSON', 'series', 'json'],
  ['Everything, HDF5', 'series', 'hdf5'],
];

/** @param {string} id */
async function saveJobFile(id) {
  const {text} = await call('GetJobFile', {job_id: id});
  save(`data:application/toml,${encodeURIComponent(text)}`, `wolff-${id}.toml`);
}

/** @param {string} id @param {(action: Promise<unknown>) => void} attempt */
function downloadMenu(id, attempt) {
  const summary = h('summary', {}, 'Download');
  const items = h('div', {class: 'card'},
      ...EXPORTS.map(([label, content, format]) =>
        button(label, () => attempt(download({job_id: id, content, format})))),
      button('Job file', () => attempt(saveJobFile(id))));
  const menu = h('details', {class: 'menu'}, summary, items);
  const close = () => {
    menu.open = false;
    summary.focus();
  };
  items.addEventListener('click', close);
  menu.addEventListener('keydown', ({key}) => key === 'Escape' && close());
  menu.addEventListener('focusout', ({relatedTarget: next}) => {
    if (next instanceof Node && !menu.contains(next)) menu.open = false;
  });
  return menu;
}

/** @param {string} id @param {() => void} changed */
function extendDialog(id, changed) {
  const samples = new Field('samples', 'Samples to add to each chain');
  let requestId = '';
  async function extend() {
    const count = Number(samples.input.value);
    try {
      if (!Number.isSafeInteger(count)) throw new Error('must be a whole number, such as 1e5');
      await call('ExtendJob', {job_id: id, samples: count, request_id: requestId});
      element.close();
      changed();
    } catch (error) {
      samples.complain(messageOf(error).replace('samples: ', ''));
    }
  }
  /** @type {HTMLDialogElement} */
  const element = h('dialog', {'class': 'card', 'aria-label': 'Extend the job'},
      form(extend, samples.element, h('div', {class: 'controls'},
          h('button', {class: 'primary'}, 'Add samples'), button('Close', () => element.close()))));
  /** @param {string} suggestion */
  function open(suggestion) {
    requestId = newRequestId();
    samples.input.value = suggestion;
    samples.complain('');
    element.showModal();
  }
  return {element, open};
}

/** @param {string} id @param {() => void} changed */
export function actionBar(id, changed) {
  const problem = h('p', {class: 'error', role: 'alert'});
  /** @param {Promise<unknown>} action */
  const attempt = (action) => action.then(() => '', messageOf).then((message) => {
    show(problem, message);
    changed();
  });
  /** @param {string} method */
  const send = (method) => attempt(call(method, {job_id: id}));
  let stopped = false;
  let samples = '';
  const dialog = extendDialog(id, changed);
  // One button for both, so that it keeps the keyboard's focus.
  const pause = button('Pause', () => send(stopped ? 'ResumeJob' : 'PauseJob'));
  const cancel = button('Cancel', () => send('CancelJob'));
  const extend = button('Extend…', () => dialog.open(samples));
  const element = h('div', {class: 'controls', hidden: true},
      pause, cancel, extend, downloadMenu(id, attempt), dialog.element);

  /** @param {Job} job @param {User} caller */
  function update({state, owner, spec}, caller) {
    const allowed = caller.administrator || caller.name === owner;
    stopped = ['PAUSED', 'CANCELLED', 'FAILED'].includes(state);
    samples = spec.samples ?? '10000';
    show(pause, stopped ? 'Resume' : 'Pause');
    pause.hidden = !allowed || state === 'SUCCEEDED';
    cancel.hidden = !allowed || !['QUEUED', 'RUNNING', 'PAUSED'].includes(state);
    extend.hidden = !allowed;
    element.hidden = false;
  }
  return {element, problem, update};
}
