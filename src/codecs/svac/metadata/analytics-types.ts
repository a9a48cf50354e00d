// The results of a camera's own video analysis (GB/T 25724-2017, annex F). A reserved code is given as its number.

/** A rectangle in luma samples of the frame. */
export interface AnalyticsBox {
  x: number;
  y: number;
  width: number;
  height: number;
}

export type ObjectColour =
  | 'black'
  | 'white'
  | 'grey'
  | 'red'
  | 'blue'
  | 'yellow'
  | 'orange'
  | 'brown'
  | 'green'
  | 'purple'
  | 'cyan'
  | 'pink'
  | 'transparent'
  | 'other'
  | number;

/** A compass point, or a direction in the picture. */
export type MovingDirection =
  | 'north'
  | 'north-east'
  | 'east'
  | 'south-east'
  | 'south'
  | 'south-west'
  | 'west'
  | 'north-west'
  | 'up'
  | 'up-right'
  | 'down-right'
  | 'down'
  | 'down-left'
  | 'up-left'
  | 'left'
  | 'right';

/** The settings that the camera analyses with. */
export interface AnalysisRule {
  minWidth: number;
  minHeight: number;
  minSeconds: number;
  maxSeconds: number;
  /** How many tripwires there are. The stream does not say where. */
  lineCount: number;
  trigger: 'left-to-right' | 'right-to-left' | 'any' | number;
  intrusion: 'enters' | 'leaves' | 'appears' | 'disappears' | 'inside' | number;
  /** Per cent. */
  faceSimilarity: number;
  densityUnit: 'level' | 'percent' | 'count' | number;
}

export interface MovingObject {
  id: number;
  box: AnalyticsBox;
  colour: ObjectColour;
  category: 'person' | 'face' | 'motor-vehicle' | 'non-motor-vehicle' | 'thing' | 'scene' | number;
  vehicle?: { category: 'passenger' | 'goods' | 'other' | number; infoId: number };
  /** Samples a second; degrees anticlockwise from rightward; and a point on the object's track. */
  motion?: { speed: number; angle: number; x: number; y: number };
}

/** Attribute codes of a person or a vehicle. The standard leaves their meaning to the camera. */
export interface ObjectProperties {
  id: number;
  properties: number[];
}

export interface LicencePlate {
  /** Untrusted text. */
  number: string;
  type:
    | 'large'
    | 'small'
    | 'consular'
    | 'hong-kong-macau'
    | 'learner'
    | 'police'
    | 'armed-police'
    | 'military'
    | number;
  colour: 'blue' | 'white' | 'yellow' | 'black';
  altered?: boolean;
  covered?: boolean;
}

/** Something that set off an alarm. */
export interface AlarmObject {
  box: AnalyticsBox;
  category: 'person' | 'vehicle' | 'other' | number;
  size: 'small' | 'medium' | 'large' | 'huge';
}

export interface ObjectCount {
  count: number;
  density: 'very-sparse' | 'sparse' | 'dense' | 'very-dense';
  densityPercent: number;
  /** How many passed during the period. Given for all objects, people and vehicles. */
  flow?: number;
}

export interface ObjectStatistics {
  /** Seconds since 1970. */
  begin: number;
  end: number;
  all: ObjectCount;
  people: ObjectCount;
  faces: ObjectCount;
  vehicles: ObjectCount;
  things: ObjectCount;
}

export type AnalyticsResult =
  | { kind: 'rule'; rule: AnalysisRule }
  | { kind: 'moving-objects'; objects: MovingObject[] }
  | { kind: 'person-properties' | 'vehicle-properties'; objects: ObjectProperties[] }
  | { kind: 'face-matches'; faces: { id: number; similarity: number }[] }
  | { kind: 'licence-plates'; plates: LicencePlate[] }
  | {
      kind: 'tripwire' | 'intrusion' | 'wrong-way' | 'loitering';
      objects: (AlarmObject & { direction: MovingDirection })[];
    }
  | { kind: 'left-object' | 'removed-object'; objects: (AlarmObject & { colour: ObjectColour })[] }
  | { kind: 'statistics'; statistics: ObjectStatistics }
  /** A reserved kind, a vendor's own description, or one that is cut short. `data` is hexadecimal. */
  | { kind: 'other'; analysisId: number; descriptionType: number; data: string };

/** One result of analysis, and the camera that it comes from. */
export type Analytics = AnalyticsResult & { cameraId: string };
