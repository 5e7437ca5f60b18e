// The message ladder of one lightpath.

import {get, named} from '../api.js';
import {html, svg} from '../dom.js';
import {lspCalled, model} from '../model.js';
import {Asked, badge, empty, heading, muted, page, problem} from '../widgets.js';
import {count, millis, place, routeOf, timeOf} from '../words.js';

const margin = 86, top = 62, step = 40, slope = 12, notes = 330;
// A longer silence between two messages is marked.
const silence = 100;

export function ladderView({redraw, about: name}) {
  const ladder = new Asked(() => get(named('ladder', name)), redraw);
  let refreshes = 0;
  return page(() => {
    const lsp = lspCalled(name);
    if (!lsp) return empty('No such lightpath', `There is none called “${name}”. It may have been deleted.`);
    if (model.connection === 'live') ladder.keepUp(JSON.stringify(lsp) + refreshes);
    const l = ladder.value;
    return [
      heading([name, badge(lsp.state)], html('button', {onclick() { refreshes++; redraw(); }}, 'Read again'),
        html('a', {class: 'button', href: place('map', 'lsp', name)}, 'Show on the map')),
      html('p', {class: 'muted'}, `${routeOf(lsp)}. Computed in ${millis(lsp.compute_ms)}, and signalled in ${millis(lsp.setup_ms)}.`),
      html('div', {}, ladder.error && problem(ladder.error), l?.unread.length > 0 && problem(`not read: ${l.unread.join(', ')}.`)),
      html('section', {class: 'card'},
        !l ? empty(ladder.error ? 'The messages could not be read' : 'Reading…') : l.messages.length === 0 ? empty('No messages are on record', 'A daemon forgets them when it restarts.') : [
          html('h2', {}, 'Message ladder ', muted(`${count(l.messages.length, 'message')}, in ms after ${timeOf(l.start)}. PCEP is dashed, RSVP-TE solid.`)),
          html('div', {class: 'scroll', tabindex: 0}, draw(l)),
        ]),
    ];
  });
}

function draw({parties, messages}) {
  const room = document.getElementById('view').clientWidth - margin - notes - 110;
  const gap = Math.max(104, Math.min(190, room / parties.length));
  const x = party => margin + gap * (party + 0.5);
  const right = margin + gap * parties.length;
  let y = top, before = 0;
  const rungs = messages.map(m => {
    const at = m.sent_ms ?? m.received_ms;
    const later = at - before > silence && svg('g', {class: 'later'},
      svg('line', {x1: 0, x2: right + notes, y1: y + 4, y2: y + 4}), svg('text', {x: right, y: y + 19}, `${((at - before) / 1000).toFixed(1)} s later`));
    y += later ? 48 : 0;
    const rung = drawRung(m, x(m.from), x(m.to), y + 8, right, parties);
    [y, before] = [y + step, at];
    return [later, rung];
  });
  const fitted = name => (name.length * 7.5 > gap - 16 ? name.slice(0, (gap - 24) / 7.5) + '…' : name);
  return svg('svg', {class: 'ladder', width: right + notes, height: y + 8, role: 'list'},
    parties.map((name, i) => svg('g', {class: 'party', 'aria-hidden': 'true'}, svg('title', {}, name),
      svg('line', {x1: x(i), x2: x(i), y1: 34, y2: y}), svg('rect', {x: x(i) - gap / 2 + 4, y: 4, width: gap - 8, height: 30, rx: 7}),
      svg('text', {x: x(i), y: 24}, fitted(name)))),
    rungs);
}

function drawRung(m, from, to, y, right, parties) {
  const way = Math.sign(to - from), at = (m.sent_ms ?? m.received_ms).toFixed(3);
  const flight = m.sent_ms != null && m.received_ms != null && `${(m.received_ms - m.sent_ms).toFixed(2)} ms on the way`;
  const fault = /Err|Notify/.test(m.type) ? ' fault' : '';
  const words = `${at} ms: ${m.type} from ${parties[m.from]} to ${parties[m.to]}. ${m.detail}`;
  return svg('g', {class: `rung ${m.protocol}${fault}`, role: 'listitem', 'aria-label': words}, svg('title', {}, words),
    svg('text', {class: 'time', x: margin - 8, y: y + 4}, at),
    svg('line', {x1: from, y1: y, x2: to - 8 * way, y2: y + slope}),
    svg('path', {d: `M${to} ${y + slope}l${-10 * way} -5v9z`}),
    svg('text', {class: 'type', x: from + way * Math.min(Math.abs(to - from) / 2, 80), y: y - 3}, m.type),
    svg('text', {class: 'detail', x: right, y: y + 2}, m.detail.length > 50 ? m.detail.slice(0, 49) + '…' : m.detail),
    flight && svg('text', {class: 'flight', x: right, y: y + 16}, flight));
}
