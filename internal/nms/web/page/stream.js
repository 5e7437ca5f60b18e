// Follows the NMS's stream into the model, and connects again when it breaks.

import {get, open} from './api.js';
import {addEvent, apply, keptEvents, model, reset} from './model.js';

// The NMS sends something every 5 s.
const longestSilence = 12000;
const retry = 1000;

// Returns only when the login is refused.
export async function follow(changed) {
  for (;;) {
    try {
      model.session = await get('session');
      await listen(changed);
    } catch (error) {
      if (error.status === 401) return;
      model.trouble = error.status ? error.message : '';
    }
    if (model.connection !== 'lost') Object.assign(model, {connection: 'lost', lostAt: new Date()});
    changed();
    await new Promise(resolve => setTimeout(resolve, retry));
  }
}

async function listen(changed) {
  const stop = new AbortController();
  const response = await open(`stream?network=true&backlog=${keptEvents}`, {signal: stop.signal});
  let first = true;
  let kind = '';
  for await (const line of lines(response.body, () => stop.abort())) {
    if (line.startsWith('event: ')) kind = line.slice(7);
    if (!line.startsWith('data: ')) continue;
    if (first) reset();
    first = false;
    (kind === 'update' ? apply : addEvent)(JSON.parse(line.slice(6)));
    changed();
  }
}

async function* lines(body, silent) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  for (let start = ''; ;) {
    const watchdog = setTimeout(silent, longestSilence);
    const {value, done} = await reader.read().finally(() => clearTimeout(watchdog));
    if (done) return;
    const parts = value.split('\n');
    parts[0] = start + parts[0];
    start = parts.pop();
    yield* parts;
  }
}
