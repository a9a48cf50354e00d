// The one-byte NAL unit header (5.2.3.1), as metadata and security see it.

export const NAL = {
  tile: 1,
  idrTile: 2,
  enhancementTile: 3,
  enhancementIdrTile: 4,
  extension: 5,
  sei: 6,
  sps: 7,
  pps: 8,
  securitySet: 9,
  authentication: 10,
  endOfStream: 11,
  audio: 13,
  enhancementPps: 15,
} as const;

export const ENCRYPTION_IDC = 2;
export const AUTHENTICATION_IDC = 1;

export const nalUnitType = (header: number): number => (header >> 2) & 15;
export const isTile = (type: number): boolean => type >= NAL.tile && type <= NAL.enhancementIdrTile;
