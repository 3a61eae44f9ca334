import {logIn, messageOf} from '../lib/api.js';
import {form, h} from '../lib/dom.js';
import {Field} from '../lib/field.js';

/** @param {string} problem why the last login ended @param {() => void} done @returns {View} */
export function loginView(problem, done) {
  const token = new Field('token', 'Token', {type: 'password'});
  token.input.autofocus = true;
  token.complain(problem);
  const submit = () => logIn({token: token.input.value.trim()})
      .then(done, (error) => token.complain(messageOf(error)));
  const element = h('section', {class: 'card login'},
      h('h1', {}, 'Log in'),
      h('p', {}, 'Run ', h('code', {}, 'wolff web'), ' for a link that logs you in, or paste the ',
          'token that the server’s administrator gave you.'),
      form(submit, token.element, h('button', {class: 'primary'}, 'Log in')));
  return {element, refresh: async () => {}};
}
