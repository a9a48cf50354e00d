// Every probability that a picture parameter set can update, in one array, with its default (5.4.2.2.1).
import { LAST_COMP_INTER_PROB, MV_MODE_PROBS } from '../readings.ts';
import { DEFAULT_COEF_PROBS } from './coefficient-tables.ts';

const defaults: number[] = [];

/** Appends a table and returns where it starts. */
function table(...rows: number[][]): number {
  const start = defaults.length;
  defaults.push(...rows.flat());
  return start;
}

const repeat = (count: number, row: number[]): number[][] => Array.from({ length: count }, () => row);

/** Table 66: by largest size from 8×8 and by context, three bins each, of which the smaller sizes use the first. */
export const TX_PROBS = table([100, 0, 0, 66, 0, 0], [20, 152, 0, 15, 101, 0], [3, 136, 37, 5, 52, 13]);
export const SKIP_PROBS = table([192, 128, 64]);
/** Table 61, for each plane. */
export const ALF_PROBS = table(...repeat(3, [229, 115, 25, 9]));
export const MODE_PROBS = table(MV_MODE_PROBS);
export const FILTER_PROBS = table([235, 192, 128], [36, 243, 208], [34, 16, 128], [36, 243, 48], [149, 160, 128]);
export const INTER_PROBS = table([9, 102, 187, 225]);
export const COMP_INTER_PROBS = table([239, 183, 119, 96, LAST_COMP_INTER_PROB]);
export const SINGLE_REF_PROBS = table(
  [33, 16, 16, 16],
  [77, 74, 74, 74],
  [142, 142, 142, 142],
  [172, 170, 170, 170],
  [238, 247, 247, 247],
);
export const COMP_REF_PROBS = table(...[50, 126, 123, 221, 226].map((prob) => [prob, prob, prob]));
/** Tables 62 and 63: by size from 8×8, four contexts of three bins. */
export const INTER_PARTITION_PROBS = table(
  [199, 122, 141, 147, 63, 159, 148, 133, 118, 121, 104, 114],
  [174, 73, 87, 92, 41, 83, 82, 99, 50, 53, 39, 39],
  [177, 58, 59, 68, 26, 63, 52, 79, 25, 17, 14, 12],
  [222, 34, 30, 72, 16, 44, 58, 32, 12, 10, 7, 6],
  [220, 33, 28, 70, 15, 43, 57, 31, 11, 9, 6, 6],
);
export const INTRA_PARTITION_PROBS = table(
  [158, 97, 94, 93, 24, 99, 85, 119, 44, 62, 59, 67],
  [149, 53, 53, 94, 20, 48, 83, 53, 24, 52, 18, 18],
  [150, 40, 39, 78, 12, 26, 67, 33, 11, 24, 7, 5],
  [174, 35, 49, 68, 11, 27, 57, 15, 9, 12, 3, 3],
  [160, 32, 45, 65, 10, 23, 54, 12, 8, 11, 2, 2],
);
export const DQP_PROBS = table([180, 190, 161, 144, 138, 124, 79], [121, 133, 161, 107, 80, 100, 50]);
export const MPM_PROBS = table([80, 84, 110, 128, 128, 110, 80]);
export const UV_FOLLOW_PROB = table([175]);
export const SEGMENT_TREE_PROBS = table(...repeat(7, [255]));
export const SEGMENT_PRED_PROBS = table(...repeat(3, [255]));
export const MV_JOINT_PROBS = table([190, 155, 212]);

// One vector component's probabilities, from its start (tables 76 to 83).
export const MV_SIGN = 0;
export const MV_CLASS = 1;
export const MV_CLASS0_BIT = 11;
export const MV_BITS = 12;
export const MV_CLASS0_FR = 22;
export const MV_FR = 28;
export const MV_CLASS0_HP = 31;
export const MV_HP = 32;

function componentTable(classes: number[], class0Bit: number): number {
  const bits = [136, 140, 148, 160, 176, 192, 224, 234, 234, 240];
  return table([128], classes, [class0Bit], bits, [128, 128, 64, 96, 112, 64], [64, 96, 64], [160, 128]);
}

export const MV_VERTICAL_PROBS = componentTable([224, 144, 192, 168, 192, 176, 192, 198, 198, 245], 216);
export const MV_HORIZONTAL_PROBS = componentTable([216, 128, 176, 160, 176, 176, 192, 198, 198, 208], 208);

/** The probabilities of one transform size, plane type and prediction: 33 contexts of three. */
export const COEF_SET_SIZE = 99;
export const COEF_PROBS = table(...DEFAULT_COEF_PROBS);

export const DEFAULT_PROBS = Uint8Array.from(defaults);
