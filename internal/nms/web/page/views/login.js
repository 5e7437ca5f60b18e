// Asks for a token, when the page was not opened by a link that logs in.

import {html} from '../dom.js';
import {problem} from '../widgets.js';

export function loginView({about: refused, start}) {
  const token = html('input', {type: 'password', id: 'token', autocomplete: 'off', required: true});
  const element = html('form', {class: 'card login', onsubmit(event) {
    event.preventDefault();
    start(token.value.trim());
  }},
  html('h1', {}, 'Log in'),
  html('p', {class: 'muted'}, 'Open the link that ', html('code', {}, 'lab up'), ' or ', html('code', {}, 'nms link'), ' prints, or give the NMS’s token.'),
  refused && problem('the token is wrong, or the link has expired.'),
  html('label', {}, 'Token', token),
  html('button', {class: 'primary'}, 'Log in'));
  return {element, update: () => document.activeElement === document.body && token.focus()};
}
