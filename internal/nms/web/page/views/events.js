// The alarms that stand, and the event log.

import {html} from '../dom.js';
import {alarms, model} from '../model.js';
import {Pager, badge, card, empty, exporter, heading, noMatch, page, table} from '../widgets.js';
import {dateOf, sentence, timeOf} from '../words.js';

const when = moment => moment && html('time', {datetime: moment, class: 'figure'}, `${dateOf(moment)} ${timeOf(moment)}`);

export const whereOf = alarm =>
  alarm.ends.map((end, i) => (end || '?') + (alarm.ports[i] ? `:${alarm.ports[i]}` : '')).join(alarm.direction === 'one-way' ? ' → ' : ' – ');

export function eventsView({redraw}) {
  const pager = new Pager(50, redraw);
  return page(() => {
    const [shown, turner] = pager.cut(model.events, e => `${e.kind.replaceAll('-', ' ')} ${e.subject} ${e.detail}`);
    return [
      heading('Alarms and events', pager.filter('Filter the events'), exporter('alarms', 'Export alarms'), exporter('events', 'Export events')),
      card('Alarms that stand', table(['Alarm', 'Where', 'Since', 'Detail'],
        alarms().map(a => [badge(a.kind), whereOf(a), when(a.since), sentence(a.detail)]),
        empty('No alarms', 'Every node answers, and no span has a fault.'))),
      card('Event log', table(['Time', 'Event', 'Subject', 'Detail'], shown.map(e => [when(e.time), badge(e.kind), e.subject, e.detail]),
        pager.filtered ? noMatch() : empty('No events yet')), turner),
    ];
  });
}
