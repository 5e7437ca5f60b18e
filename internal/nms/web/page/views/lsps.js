// The list of lightpaths.

import {html} from '../dom.js';
import {lsps, mayChange} from '../model.js';
import {Pager, badge, empty, exporter, heading, lspLink, noMatch, page, table} from '../widgets.js';
import {channelsOf, millis, place, routeOf} from '../words.js';

export const newButton = () => mayChange() && html('a', {class: 'button primary', id: 'new', href: place('map', 'new')}, 'New lightpath');

export const noLightpaths = () => empty('No lightpaths yet', 'Pick two ends on the map, or run ', html('code', {}, 'nms lsp create'), '.');

export function lspsView({redraw}) {
  const pager = new Pager(50, redraw);
  return page(() => {
    const [shown, turner] = pager.cut(lsps(), l => [l.name, l.state, l.from, l.to, l.protect, ...l.route].join(' '));
    return [
      heading('Lightpaths', pager.filter('Filter by name, node or state'), exporter('lsps'), newButton()),
      html('section', {class: 'card'}, table(['Name', 'State', 'Ends', 'Route', 'Channel', 'Protection', 'Set-up', 'Messages'], shown.map(l => [
        lspLink(l.name), html('span', {title: l.reason}, badge(l.state)), `${l.from} ${l.unidirectional ? '→' : '↔'} ${l.to}`, routeOf(l), channelsOf(l, l),
        l.protect, html('span', {class: 'figure'}, millis(l.setup_ms)), html('a', {href: place('lsps', l.name), 'aria-label': `Ladder of ${l.name}`}, 'Ladder'),
      ]), pager.filtered ? noMatch() : noLightpaths()), turner),
    ];
  });
}
