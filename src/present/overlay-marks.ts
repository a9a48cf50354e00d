// What to draw for a frame's analytics: marks for results that have a place, and notes for those that have none.
import type { Analytics, AnalyticsBox, MovingDirection, MovingObject } from '../metadata.ts';

export interface Mark {
  box: AnalyticsBox;
  /** As `#rrggbb`. */
  colour: string;
  label: string;
  /** The region of an alarm is tinted. */
  filled: boolean;
  /** Of motion, in degrees anticlockwise from rightward. */
  angle?: number;
  trackPoint?: { x: number; y: number };
}

/** Bounds the time that one frame can take to draw. */
const MAX_MARKS = 512;
const MAX_NOTES = 8;
const TRACKED_COLOUR = '#4ade80';
const ALARM_COLOURS = {
  tripwire: '#fb923c',
  intrusion: '#f87171',
  'wrong-way': '#e879f9',
  loitering: '#facc15',
  'left-object': '#38bdf8',
  'removed-object': '#a5b4fc',
};
/** Compass points have no angle in the picture, and go in the label. */
const ANGLES: Partial<Record<MovingDirection, number>> = {
  right: 0,
  'up-right': 45,
  up: 90,
  'up-left': 135,
  left: 180,
  'down-left': 225,
  down: 270,
  'down-right': 315,
};

export function marksOf(analytics: readonly Analytics[]): Mark[] {
  return analytics.flatMap(marksOfResult).slice(0, MAX_MARKS);
}

function marksOfResult(result: Analytics): Mark[] {
  switch (result.kind) {
    case 'moving-objects':
      return result.objects.map(markOfTracked);
    case 'tripwire':
    case 'intrusion':
    case 'wrong-way':
    case 'loitering':
    case 'left-object':
    case 'removed-object':
      return result.objects.map((object) => {
        const direction = 'direction' in object ? object.direction : undefined;
        const angle = direction && ANGLES[direction];
        const name = result.kind.replace('-', ' ');
        const label = direction && angle === undefined ? `${name}, going ${direction}` : name;
        return { box: object.box, colour: ALARM_COLOURS[result.kind], label, filled: true, angle };
      });
    default:
      return [];
  }
}

function markOfTracked({ id, box, category, motion }: MovingObject): Mark {
  const name = typeof category === 'number' ? 'object' : category.replace('motor-vehicle', 'motor vehicle');
  const angle = motion && motion.speed > 0 ? motion.angle : undefined;
  return { box, colour: TRACKED_COLOUR, label: `${name} ${id}`, filled: false, angle, trackPoint: motion };
}

export function notesOf(analytics: readonly Analytics[]): string[] {
  return analytics.flatMap(notesOfResult).slice(0, MAX_NOTES);
}

function notesOfResult(result: Analytics): string[] {
  switch (result.kind) {
    case 'licence-plates':
      return result.plates.map((plate) => `plate ${plate.number}`);
    case 'face-matches':
      return result.faces.map((face) => `face ${face.id}: ${face.similarity}%`);
    case 'statistics':
      return [`people ${result.statistics.people.count}, vehicles ${result.statistics.vehicles.count}`];
    default:
      return [];
  }
}
