// The server's table of job keys, from which the forms are made.

import {call} from './api.js';
import {h} from './dom.js';

/**
 * A view that is built once the keys have come.
 * @param {string} title @param {(keys: Key[]) => View} build
 * @returns {View}
 */
export function viewWithKeys(title, build) {
  const element = h('div', {}, h('h1', {}, title));
  /** @type {View | undefined} */
  let view;
  /** @param {ServerInfo} server */
  async function refresh(server) {
    if (!view) {
      const {keys} = await call('ListKeys');
      // An earlier refresh may have been answered meanwhile.
      view = view ?? build(keys);
      if (!view.element.parentNode) element.append(view.element);
    }
    await view.refresh(server);
  }
  return {element, refresh};
}

/**
 * What a drop-down list offers for the key, if one can hold its value.
 * @param {Key} key
 */
export function optionsOf({kind, choices, list}) {
  if (kind === 'SWITCH') return ['true', 'false'];
  return kind === 'CHOICE' && !list && choices.length > 0 ? choices : undefined;
}
