// The bar at the top, the theme, and the banner of a lost connection.

import {hasLogin, logOut} from './api.js';
import {fill, html} from './dom.js';
import {model} from './model.js';
import {here, place, sentence, timeOf} from './words.js';

const tabs = {map: 'Map', lsps: 'Lightpaths', spectrum: 'Spectrum', nodes: 'Nodes', events: 'Alarms'};
const connections = {opening: ['idle', '○ Connecting'], live: ['good', '● Live'], lost: ['bad', '✕ Disconnected']};
const themeKey = 'lightloom-theme';
const systemDark = matchMedia('(prefers-color-scheme: dark)');

export function drawShell(redraw) {
  const theme = localStorage.getItem(themeKey) ?? (systemDark.matches ? 'dark' : 'light');
  const other = theme === 'dark' ? 'light' : 'dark';
  systemDark.onchange = redraw;
  document.documentElement.dataset.theme = theme;

  const tab = Object.hasOwn(tabs, here()[0]) ? here()[0] : 'map';
  const alarms = model.tables.alarms.size;
  const [tone, state] = connections[model.connection];
  const {lab, read_only: readOnly} = model.session;
  document.title = [alarms ? `(${alarms}) ${tabs[tab]}` : tabs[tab], lab, 'Lightloom'].filter(Boolean).join(' · ');
  fill(document.getElementById('top'),
    html('a', {class: 'brand', href: place('map')}, html('img', {src: 'icon.svg', alt: '', width: 26, height: 26}), 'Lightloom',
      lab && html('span', {class: 'lab'}, lab)),
    html('nav', {'aria-label': 'Views'}, hasLogin() && Object.entries(tabs).map(([name, label]) =>
      html('a', {href: place(name), 'aria-current': name === tab && 'page'}, label,
        name === 'events' && alarms > 0 && html('span', {class: 'tally', id: 'alarm-count'}, alarms)))),
    html('div', {class: 'tools'},
      html('span', {class: 'badge idle', hidden: !readOnly}, 'Read-only'),
      html('span', {class: `badge ${tone}`, id: 'connection', hidden: !hasLogin()}, state),
      html('button', {class: 'quiet', id: 'theme', onclick() { localStorage.setItem(themeKey, other); redraw(); }}, `${sentence(other)} theme`),
      hasLogin() && html('button', {class: 'quiet', onclick() { logOut(); location.reload(); }}, 'Log out')));

  const stale = model.connection === 'lost' && model.loaded;
  document.body.classList.toggle('stale', stale);
  fill(document.getElementById('banner'), stale && [html('strong', {}, `${sentence(model.trouble || 'the NMS does not answer')}. `),
    `This is the network as it was at ${timeOf(model.lostAt).slice(0, 8)}. The page keeps trying.`]);
}
