// Pan and zoom, by pointer, wheel and keys.

const arrows = {ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60]};
const zooms = {'+': 1.4, '=': 1.4, '-': 1 / 1.4};

export class Camera {
  // Zoom 1 with no shift shows the whole network.
  zoom = 1;
  x = 0;
  y = 0;

  // Panning only moves the drawing, and zooming has it made again.
  attach(surface, moved, zoomed) {
    Object.assign(this, {surface, moved, zoomed});
    let last, travelled = 0;
    surface.addEventListener('pointerdown', event => { [last, travelled] = [event, 0]; });
    surface.addEventListener('pointermove', event => {
      if (!last || event.buttons !== 1 || event.pointerId !== last.pointerId) return;
      const dx = event.clientX - last.clientX, dy = event.clientY - last.clientY;
      last = event;
      if ((travelled += Math.hypot(dx, dy)) < 5) return;
      surface.setPointerCapture(event.pointerId); // the click then goes to no node
      this.pan(dx, dy);
    });
    surface.addEventListener('dragstart', event => event.preventDefault());
    surface.addEventListener('wheel', event => {
      event.preventDefault();
      const box = surface.getBoundingClientRect();
      this.scale(Math.exp(-event.deltaY / (event.deltaMode ? 15 : 500)), event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2);
    }, {passive: false});
    surface.addEventListener('keydown', event => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (arrows[event.key]) this.pan(...arrows[event.key]);
      else if (zooms[event.key]) this.scale(zooms[event.key]);
      else if (event.key === '0') this.fit();
      else return;
      event.preventDefault();
    });
  }

  pan(dx, dy) {
    this.x += dx;
    this.y += dy;
    this.moved();
  }

  // Keeps a point, given from the middle, where it is.
  scale(factor, x = 0, y = 0) {
    const by = Math.min(60, Math.max(0.5, this.zoom * factor)) / this.zoom;
    Object.assign(this, {zoom: this.zoom * by, x: x + (this.x - x) * by, y: y + (this.y - y) * by});
    this.zoomed();
  }

  fit() {
    Object.assign(this, {zoom: 1, x: 0, y: 0});
    this.zoomed();
  }

  // Brings a point of the drawing to the middle, unless it is in sight.
  reveal({x, y}) {
    const {clientWidth, clientHeight} = this.surface;
    if (Math.abs(x + this.x) > clientWidth / 2 - 30 || Math.abs(y + this.y) > clientHeight / 2 - 30) this.pan(-x - this.x, -y - this.y);
  }

  get transform() {
    return `translate(${this.surface.clientWidth / 2 + this.x} ${this.surface.clientHeight / 2 + this.y})`;
  }

  // Returns the positions in pixels from the network's middle.
  project(positions) {
    const range = axis => [Math.min, Math.max].map(pick => pick(...[...positions.values()].map(p => p[axis])));
    const [left, right] = range('x'), [top, bottom] = range('y');
    const {clientWidth: width, clientHeight: height} = this.surface;
    const few = positions.size < 7 ? 0.75 : 1;
    const scale = this.zoom * few * Math.min(Math.max(width - 200, width / 2) / (right - left || 1e-9), Math.max(height - 150, height / 2) / (bottom - top || 1e-9));
    return new Map([...positions].map(([name, p]) => [name, {x: (p.x - (left + right) / 2) * scale, y: (p.y - (top + bottom) / 2) * scale}]));
  }
}
