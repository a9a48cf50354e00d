// One frame's metadata with every kind in it, exactly as the reader gives it.

export const HRD = { cpbCount: 2, initialCpbRemovalDelayLength: 23, cpbRemovalDelayLength: 9, dpbOutputDelayLength: 5 };

const time = { text: '2026-03-31 17:08:59.960', milliseconds: Date.UTC(2026, 2, 31, 17, 8, 59, 960), hasDate: true };
const box = (x, y, width = 60, height = 90) => ({ x, y, width, height });
const alarm = (kind, x, detail) => ({
  kind,
  objects: [{ category: 'vehicle', size: 'large', box: box(x, 220), ...detail }],
});
const counted = (count, density, flow) => ({ count, density, densityPercent: count + 1, ...(flow && { flow }) });

const analytics = [
  {
    kind: 'rule',
    rule: {
      minWidth: 16,
      minHeight: 65536,
      minSeconds: 2,
      maxSeconds: 4_000_000_000,
      lineCount: 3,
      trigger: 'right-to-left',
      intrusion: 9,
      faceSimilarity: 85,
      densityUnit: 'count',
    },
  },
  {
    kind: 'moving-objects',
    objects: [
      {
        id: 1,
        box: box(200, 100),
        colour: 'other',
        category: 'person',
        motion: { speed: 30, angle: 359, x: 160, y: 150 },
      },
      {
        id: 65535,
        box: box(400, 90, 150, 70),
        colour: 'transparent',
        category: 'motor-vehicle',
        vehicle: { category: 'goods', infoId: 200 },
        motion: { speed: 300, angle: 180, x: 600, y: 120 },
      },
    ],
  },
  { kind: 'person-properties', objects: [{ id: 1, properties: [0, 0, 1, 255] }] },
  { kind: 'vehicle-properties', objects: [{ id: 65535, properties: [] }] },
  { kind: 'face-matches', faces: [{ id: 4, similarity: 93 }] },
  {
    kind: 'licence-plates',
    plates: [{ number: '京A0001', type: 'police', colour: 'white', altered: false, covered: true }],
  },
  alarm('tripwire', 10, { direction: 'up-right' }),
  alarm('intrusion', 90, { direction: 'left' }),
  alarm('wrong-way', 170, { direction: 'down' }),
  alarm('loitering', 250, { direction: 'north-west' }),
  alarm('left-object', 400, { colour: 'red' }),
  alarm('removed-object', 480, { colour: 'other' }),
  {
    kind: 'statistics',
    statistics: {
      begin: 1_774_976_000,
      end: 1_774_976_900,
      all: counted(40, 'very-dense', 400),
      people: counted(25, 'dense', 250),
      faces: counted(3, 'very-sparse'),
      vehicles: counted(10, 'sparse', 100),
      things: counted(5, 'sparse'),
    },
  },
  { kind: 'other', analysisId: 2, descriptionType: 2, data: '00000102' },
].map((result) => ({ ...result, cameraId: '34020000001320000001' }));

const panorama = {
  projection: 'cube',
  arrangement: { order: 719, grid: 2 },
  fullWidth: 3840,
  fullHeight: 1920,
  croppedLeft: 8,
  croppedTop: 4,
  stereo: 'top-and-bottom',
  horizontalRange: 360,
  pitchRange: { up: 80, down: -90 },
  initialView: { azimuth: -45, pitch: 10, roll: 1 },
  displayWidth: 240,
  displayHeight: 135,
  fieldOfView: { initial: 90, max: 120, min: 30 },
  stitchingSoftware: '拼接 1.0',
  cameraCount: 6,
};

const direction = { azimuth: 270, elevation: 45 };

export const EVERY_KIND = {
  time,
  position: { longitude: 116.375, latitude: -39.90625, height: -154, speed: 33, heading: 359 },
  osd: [
    {
      text: '2026-03-31 17:08:59',
      kind: 'time',
      subType: 32,
      left: 12,
      top: 8,
      size: 24,
      align: 'left',
      style: 'white-outlined',
    },
    {
      text: '北门\nNorth gate',
      kind: 'place',
      subType: 34,
      left: 520,
      top: 8,
      size: 20,
      align: 'right',
      style: 'black-outlined',
    },
    {
      text: '<img src=x onerror=alert(1)>',
      kind: 'other',
      subType: 1,
      left: 12,
      top: 40,
      size: 16,
      align: 'left',
      style: 'white',
    },
  ],
  analytics,
  sei: [
    { type: 'buffering-period', initialCpbRemovalDelays: [90000, 45000] },
    { type: 'picture-timing', cpbRemovalDelay: 300, dpbOutputDelay: 2 },
    { type: 'panorama', panorama },
    { type: 'panorama' },
    { type: 'other', payloadType: 300, data: 'a5'.repeat(260) },
  ],
  sound: [
    {
      profile: 3,
      level: 2,
      mode: 7,
      sampleRate: 25600,
      bitRate: 24400,
      features: 'direct',
      event: 'scream',
      direction,
    },
    { profile: 1, level: 1, mode: 0, sampleRate: 12800, bitRate: 5400, time, direction },
  ],
  unknown: [
    { source: 'extension', id: 0x40, data: '0000008001' },
    { source: 'nal-unit', id: 12, data: 'cafe80' },
  ],
};
