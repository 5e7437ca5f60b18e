// Gives each node a position: by its coordinates, or else so that distances follow hop counts.

// Returns a Map from names to {x, y}, in no particular unit. The same network always gives the same.
export function layOut(nodes, links) {
  const random = seeded();
  const placed = nodes.filter(node => node.lat != null && node.lon != null);
  const squeeze = Math.max(0.2, Math.cos(placed.reduce((sum, node) => sum + node.lat, 0) / (placed.length || 1) * Math.PI / 180));
  const taken = new Set();
  const points = nodes.map(node => {
    // Nodes of one site would hide each other, so only the first is pinned there.
    const site = `${node.lat} ${node.lon}`, pinned = placed.includes(node) && !taken.has(site);
    taken.add(site);
    return {pinned, x: (node.lon ?? 0) * squeeze, y: -(node.lat ?? 0), next: []};
  });
  const index = new Map(nodes.map((node, i) => [node.name, i]));
  const lengths = [];
  for (const link of links) {
    const [a, b] = link.ends.map(end => index.get(end));
    if (a == null || b == null) continue;
    points[a].next.push(b);
    points[b].next.push(a);
    if (points[a].pinned && points[b].pinned) lengths.push(Math.hypot(points[a].x - points[b].x, points[a].y - points[b].y));
  }
  if (points.some(p => !p.pinned)) {
    const unit = lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 1;
    const centre = points.find(p => p.pinned) ?? {x: 0, y: 0};
    for (const p of points) if (!p.pinned) Object.assign(p, {x: centre.x + unit * random(), y: centre.y + unit * random()});
    relax(points, unit, random);
    if (placed.length === 0) widen(points);
    separate(points, unit);
  }
  return new Map(nodes.map((node, i) => [node.name, points[i]]));
}

function seeded() {
  let state = 1;
  return () => (state = state * 48271 % 2147483647) / 2147483647;
}

function hopsFrom(points, start) {
  const hops = new Float32Array(points.length).fill(-1);
  hops[start] = 0;
  const queue = [start];
  for (const at of queue) {
    for (const next of points[at].next) {
      if (hops[next] < 0) hops[queue[queue.push(next) - 1]] = hops[at] + 1;
    }
  }
  return hops;
}

// Moves a pair by a share of what it takes to put them a distance apart.
function pull(a, b, distance, share) {
  const dx = a.x - b.x, dy = a.y - b.y, now = Math.sqrt(dx * dx + dy * dy) || 1e-9;
  const by = share * (now - distance) / now / 2;
  if (!a.pinned) { a.x -= by * dx; a.y -= by * dy; }
  if (!b.pinned) { b.x += by * dx; b.y += by * dy; }
}

// Stress is lowered one random pair at a time, in steps that shrink.
function relax(points, unit, random) {
  const n = points.length, hops = points.map((_, i) => hopsFrom(points, i));
  const apart = 1 + Math.max(...hops.map(row => Math.max(...row)));
  const rounds = 30, pairs = Math.min(Math.max(n * n / 2, 200), 60000);
  for (let round = 0; round < rounds; round++) {
    const rate = apart * apart * (0.05 / apart / apart) ** (round / (rounds - 1));
    for (let pair = 0; pair < pairs; pair++) {
      const a = Math.floor(random() * n), b = Math.floor(random() * n), d = hops[a][b] < 0 ? apart : hops[a][b];
      if (d > 0) pull(points[a], points[b], d * unit, Math.min(1, rate / d / d));
    }
  }
}

// Turns the long axis across the screen, and stretches a large network along it.
function widen(points) {
  const mean = of => points.reduce((sum, p) => sum + of(p), 0) / points.length;
  const cx = mean(p => p.x), cy = mean(p => p.y);
  const angle = Math.atan2(2 * mean(p => (p.x - cx) * (p.y - cy)), mean(p => (p.x - cx) ** 2 - (p.y - cy) ** 2)) / 2;
  const cos = Math.cos(angle), sin = Math.sin(angle), stretch = points.length > 30 ? 1.25 : 1;
  for (const p of points) [p.x, p.y] = [stretch * (p.x * cos + p.y * sin), p.y * cos - p.x * sin];
}

function separate(points, unit) {
  const least = 0.7 * unit;
  for (let round = 0; round < 12; round++) {
    points.forEach((a, i) => {
      for (let j = 0; j < i; j++) {
        const b = points[j];
        if ((a.x - b.x) ** 2 + (a.y - b.y) ** 2 < least * least) pull(a, b, least, 0.7);
      }
    });
  }
}
