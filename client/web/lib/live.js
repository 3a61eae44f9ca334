import {messageOf} from './api.js';
import {h, show} from './dom.js';

// A costly question is repeated less often, so that an open page cannot keep the server busy.
const REST_PER_UNIT_OF_WORK = 5;

/** Keeps one part of the page in step with the server, and shows why if it cannot. */
export class Live {
  constructor() {
    this.problem = h('p', {class: 'note', role: 'status'});
    this.question = '';
    /** @type {string | undefined} */
    this.version = undefined;
    this.restUntil = 0;
    this.serial = 0;
  }

  /**
   * Loads at once for a new question, and after a rest for a new version of the data.
   * @template T
   * @param {unknown} question @param {string} version
   * @param {() => Promise<T>} load @param {(answer: T | undefined) => void} draw
   */
  async update(question, version, load, draw) {
    const asked = JSON.stringify(question);
    const start = performance.now();
    if (asked === this.question && (version === this.version || start < this.restUntil)) return;
    Object.assign(this, {question: asked, version, restUntil: Infinity});
    const serial = ++this.serial;
    const {answer, error} = await load().then(
        (value) => ({answer: value, error: undefined}),
        (reason) => ({answer: undefined, error: reason}));
    if (serial !== this.serial) return;
    if (error) this.version = undefined;
    this.restUntil = start + REST_PER_UNIT_OF_WORK * (performance.now() - start);
    show(this.problem, error && messageOf(error));
    draw(answer);
  }
}

/**
 * Changes whenever the job's results may have.
 * @param {Job} job
 */
export const versionOf = ({state, progress}) =>
  `${state} ${progress.finished_runs} ${progress.samples} ${progress.cpu_seconds}`;
