// A synthetic street, seen by a fixed camera: the source of every fixture and demo clip. It loops in 8 seconds.
import { mix, Painter } from './painter.js';

const LOOP_SECONDS = 8;
const KERB = 0.66;
const BLACK = [8, 10, 16];
const WHITE = [245, 245, 240];
const LAMPLIGHT = [255, 214, 140];
/** Sky at the top and at the horizon, and how dark it is. */
const HOURS = [
  { zenith: [62, 132, 214], horizon: [196, 224, 240], dark: 0 },
  { zenith: [58, 48, 118], horizon: [252, 150, 88], dark: 0.4 },
  { zenith: [6, 12, 38], horizon: [34, 58, 104], dark: 0.72 },
  { zenith: [96, 170, 190], horizon: [252, 226, 176], dark: 0.1 },
  { zenith: [32, 20, 72], horizon: [196, 78, 128], dark: 0.58 },
  { zenith: [130, 146, 166], horizon: [214, 220, 224], dark: 0.15 },
];
const WALLS = [
  [198, 120, 92],
  [226, 204, 168],
  [122, 146, 168],
  [168, 176, 150],
  [210, 210, 214],
  [150, 96, 88],
];
const PAINTS = [
  [214, 48, 44],
  [240, 240, 236],
  [36, 104, 200],
  [244, 190, 40],
  [40, 150, 120],
  [60, 64, 74],
];

/** A repeatable value in [0, 1) for any three integers. */
function hash(a, b, c) {
  let bits = Math.imul(a + 1, 0x9e3779b1) ^ Math.imul(b + 1, 0x85ebca6b) ^ Math.imul(c + 1, 0xc2b2ae35);
  bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
  bits = Math.imul(bits ^ (bits >>> 13), 0x297a2d39);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

const hourOf = (scene) => HOURS[scene % HOURS.length];
const lit = (colour, scene) => mix(colour, [12, 18, 44], hourOf(scene).dark);

function paintSky(painter, scene) {
  const { zenith, horizon, dark } = hourOf(scene);
  painter.rect(0, 0, 1, KERB, (v) => mix(zenith, horizon, Math.min(1, v * 1.4)));
  const sun = 0.15 + 0.7 * hash(scene, 0, 1);
  painter.ellipse(sun, 0.16, 0.3, 0.3, dark > 0.6 ? horizon : [255, 240, 200], { alpha: 0.6, glow: true });
  painter.ellipse(sun, 0.16, 0.04, 0.04, [255, 250, 226]);
  for (let cloud = 0; cloud < 14; cloud++) {
    const [x, y] = [hash(scene, cloud, 2), 0.04 + 0.22 * hash(scene, cloud, 3)];
    painter.ellipse(x, y, 0.26, 0.045, mix(WHITE, horizon, dark), { alpha: 0.7 - dark / 2, glow: true });
  }
  for (let tower = 0; tower < 26; tower++) {
    const top = 0.2 + 0.22 * hash(scene, tower, 4);
    painter.rect(
      tower / 25 - 0.02,
      top,
      0.045,
      KERB - top,
      mix(horizon, lit([70, 90, 124], scene), 0.35 + 0.2 * (tower & 1)),
    );
  }
}

function paintBuildings(painter, scene) {
  const { dark, horizon } = hourOf(scene);
  for (let index = 0, left = -0.03; left < 1; index++) {
    const columns = 3 + Math.floor(4 * hash(scene, index, 5));
    const floors = 2 + Math.floor(5 * hash(scene, index, 6));
    const [width, top] = [columns * 0.026 + 0.012, KERB - 0.1 - floors * 0.058];
    const wall = lit(WALLS[Math.floor(6 * hash(scene, index, 7))], scene);
    painter.rect(left, top, width, KERB - top, (v) => mix(wall, BLACK, v * 0.22));
    painter.rect(left - 0.003, top, width + 0.006, 0.01, mix(wall, BLACK, 0.35));
    for (let window = 0; window < columns * floors; window++) {
      const [x, y] = [left + 0.011 + (window % columns) * 0.026, top + 0.024 + Math.floor(window / columns) * 0.058];
      const isOn = hash(scene * 64 + index, window, 8) < dark * 0.7;
      painter.rect(x, y, 0.016, 0.036, (v) =>
        isOn ? LAMPLIGHT : lit(mix(horizon, [30, 50, 76], 0.45 + v / 2), scene),
      );
      painter.rect(x - 0.001, y + 0.036, 0.018, 0.004, mix(wall, WHITE, 0.3));
    }
    painter.rect(left + 0.01, KERB - 0.062, width - 0.02, 0.062, mix([36, 52, 66], LAMPLIGHT, dark * 0.8));
    painter.trapezium(left + 0.004, KERB - 0.08, width - 0.008, 0.022, 0.04, lit(PAINTS[(index + scene) % 5], scene));
    left += width + 0.035 * hash(scene, index, 9) ** 2;
  }
}

function paintStreet(painter, scene) {
  const { dark } = hourOf(scene);
  painter.rect(0, KERB, 1, 0.06, lit([176, 170, 160], scene));
  painter.rect(0, KERB + 0.06, 1, 0.28, (v) => lit(mix([88, 92, 100], [54, 57, 66], v), scene));
  painter.shade(0, KERB, 1, 1 - KERB, BLACK, (_u, _v, x, y) => 0.09 * hash(x >> 1, y >> 1, 10));
  painter.rect(0, KERB + 0.056, 1, 0.007, lit([214, 210, 200], scene));
  for (let dash = 0; dash < 9; dash++) painter.rect(dash / 9, 0.845, 0.06, 0.008, lit([240, 232, 200], scene));
  for (let place = 0; place < 7; place++) {
    const x = (place + 0.3 + 0.4 * hash(scene, place, 11)) / 7;
    const isTree = (place + scene) % 2 === 0;
    painter.rect(x - 0.002, KERB - 0.12, 0.004, 0.16, lit(isTree ? [84, 60, 42] : [44, 48, 56], scene));
    for (let bough = 0; isTree && bough < 22; bough++) {
      const [dx, dy] = [hash(place, bough, 12) - 0.5, hash(place, bough, 13) - 0.5];
      const green = lit(mix([112, 168, 72], [34, 92, 52], dy + 0.5), scene);
      painter.ellipse(x + dx * 0.05, KERB - 0.12 + dy * 0.09, 0.026, 0.024, green);
    }
    if (isTree) continue;
    painter.ellipse(x, KERB - 0.12, 0.09, 0.09, LAMPLIGHT, { alpha: dark, glow: true });
    painter.ellipse(x, KERB + 0.07, 0.24, 0.05, LAMPLIGHT, { alpha: dark * 0.5, glow: true });
    painter.ellipse(x, KERB - 0.12, 0.011, 0.011, mix(WHITE, LAMPLIGHT, dark));
  }
}

/** What moves, far to near: `{kind, id, x, y, width, height}` as fractions of the picture. A box may lie partly outside. */
export function sceneObjects({ time, scene = 0 }) {
  const along = (phase, heading) => {
    const progress = (((time / LOOP_SECONDS + phase) % 1) + 1) % 1;
    return (heading > 0 ? progress : 1 - progress) * 1.3 - 0.25;
  };
  const people = [0, 1, 2].map((id) => {
    const x = 0.15 + 0.3 * id + 0.09 * Math.sin(2 * Math.PI * (time / LOOP_SECONDS + hash(scene, id, 14)));
    return { kind: 'person', id, x, y: KERB - 0.035, width: 0.016, height: 0.08 };
  });
  const vehicles = [3, 4, 5, 6].map((id) => {
    const heading = id < 5 ? -1 : 1;
    const x = along(id / 2 + 0.2 * hash(scene, id, 15), heading);
    const size = heading < 0 ? { y: 0.73, width: 0.14, height: 0.095 } : { y: 0.835, width: 0.18, height: 0.125 };
    return { kind: 'vehicle', id, heading, x, ...size };
  });
  return [...people, ...vehicles];
}

function paintPerson(painter, { id, x, y, width, height }, scene, time) {
  const stride = Math.sin(2 * Math.PI * (time + id / 3)) * width * 0.22;
  for (const step of [-stride, stride]) {
    painter.rect(x + width * 0.36 + step, y + height * 0.58, width * 0.28, height * 0.42, lit([40, 46, 70], scene));
  }
  painter.trapezium(
    x + width * 0.12,
    y + height * 0.22,
    width * 0.76,
    height * 0.42,
    0.12,
    lit(PAINTS[(id * 2 + scene) % 6], scene),
  );
  painter.ellipse(x + width / 2, y + height * 0.11, height * 0.11, height * 0.11, lit([232, 190, 156], scene));
}

function paintVehicle(painter, { id, heading, x, y, width, height }, scene) {
  const { dark, horizon } = hourOf(scene);
  const paint = mix(PAINTS[(id + scene) % 6], [12, 18, 44], dark * 0.6);
  const [front, back] = heading > 0 ? [x + width * 0.97, x + width * 0.02] : [x + width * 0.03, x + width * 0.98];
  painter.ellipse(x + width / 2, y + height * 0.96, width * 1.2, height * 0.2, BLACK, { alpha: 0.9, glow: true });
  painter.trapezium(x + width * 0.14, y, width * 0.72, height * 0.42, 0.2, paint);
  painter.trapezium(x + width * 0.19, y + height * 0.07, width * 0.62, height * 0.31, 0.17, (v) =>
    lit(mix(horizon, [24, 40, 60], 0.4 + v / 2), scene),
  );
  painter.rect(x + width * 0.49, y, width * 0.025, height * 0.4, paint);
  painter.trapezium(x, y + height * 0.4, width, height * 0.42, 0.025, (v) => mix(paint, BLACK, v * 0.35));
  for (const axle of [0.21, 0.79]) {
    painter.ellipse(x + width * axle, y + height * 0.8, height * 0.2, height * 0.2, BLACK);
    painter.ellipse(x + width * axle, y + height * 0.8, height * 0.1, height * 0.1, lit([190, 194, 200], scene));
  }
  painter.ellipse(front + heading * width * 0.2, y + height * 0.6, width, height * 0.3, LAMPLIGHT, {
    alpha: dark,
    glow: true,
  });
  painter.ellipse(front, y + height * 0.53, height * 0.07, height * 0.06, [255, 248, 214]);
  painter.ellipse(back, y + height * 0.52, height * 0.05, height * 0.06, [250, 40, 32]);
}

const backdrops = new Map();

function backdrop(width, height, scene) {
  const key = `${width} ${height} ${scene}`;
  if (!backdrops.has(key)) {
    const painter = new Painter(width, height);
    for (const paint of [paintSky, paintBuildings, paintStreet]) paint(painter, scene);
    if (backdrops.size >= 4) backdrops.clear();
    backdrops.set(key, painter.rgb);
  }
  return backdrops.get(key);
}

/** The planes `{y, u, v}` at `time` seconds, in BT.709 limited range. `scene`, from 0 to 5, picks street and hour. */
export function sceneFrame({ width, height, time, scene = 0, chroma = '4:2:0', bitDepth = 8 }) {
  const painter = new Painter(width, height, backdrop(width, height, scene).slice());
  for (const object of sceneObjects({ time, scene })) {
    (object.kind === 'person' ? paintPerson : paintVehicle)(painter, object, scene, time);
  }
  return painter.toPlanes(chroma, bitDepth);
}
