// Starts the page, and shows the view that the address names.

import {hasLogin, logIn, logOut} from './api.js';
import {perFrame} from './dom.js';
import {mapView} from './map/view.js';
import {model} from './model.js';
import {drawShell} from './shell.js';
import {follow} from './stream.js';
import {eventsView} from './views/events.js';
import {ladderView} from './views/ladder.js';
import {loginView} from './views/login.js';
import {lspsView} from './views/lsps.js';
import {nodeView, nodesView} from './views/nodes.js';
import {spectrumView} from './views/spectrum.js';
import {empty, page} from './widgets.js';
import {here} from './words.js';

const waitingView = () => page(() => (model.connection === 'lost'
  ? empty('The NMS does not answer', 'This page keeps trying. Is the lab still up?')
  : empty('Reading the network…')));

let refused = false;
let shown = {};

// Returns how to make the view, and what it is about.
function choose([tab, name]) {
  if (!hasLogin()) return [loginView, refused];
  if (!model.loaded) return [waitingView];
  if (tab === 'lsps') return name ? [ladderView, name] : [lspsView];
  if (tab === 'nodes') return name ? [nodeView, name] : [nodesView];
  return [tab === 'spectrum' ? spectrumView : tab === 'events' ? eventsView : mapView];
}

const redraw = perFrame(() => {
  const [make, about] = choose(here());
  if (make !== shown.make || about !== shown.about) {
    shown = {make, about, ...make({redraw, about, start})};
    const main = document.getElementById('view');
    main.replaceChildren(shown.element);
    main.scrollTop = 0;
  }
  drawShell(redraw);
  shown.update();
  if (model.loaded && performance.getEntriesByName('drawn').length === 0) setTimeout(() => performance.mark('drawn'));
});

let following = false;

async function start(secret) {
  if (secret) logIn(secret);
  redraw();
  if (following || !hasLogin()) return;
  [following, refused] = [true, false];
  await follow(redraw);
  logOut();
  [following, refused] = [false, true];
  Object.assign(model, {connection: 'opening', loaded: false, session: {}});
  redraw();
}

function arrive() {
  const ticket = location.hash.match(/^#login=(.+)/)?.[1];
  if (ticket) history.replaceState(null, '', '#/map');
  start(ticket);
}

addEventListener('hashchange', arrive);
addEventListener('resize', redraw);
arrive();
