// Jobs to start from, by their job-file keys.

const SQUARES = '16x16,32x32,64x64';
const CUBES = '8x8x8,16x16x16';
const FIELDS = '0.001,0.003,0.01,0.03,0.1';

/**
 * The paper's models, the first six at T_c in a field.
 * @type {Record<string, Record<string, string>>}
 */
export const PRESETS = {
  '2D Ising': {model: 'ising', size: SQUARES, temperature: '2.269185', field: FIELDS},
  '3D Ising': {model: 'ising', size: CUBES, temperature: '4.511523', field: FIELDS},
  '3-state Potts': {model: 'potts', q: '3', size: SQUARES, temperature: '0.994973', field: FIELDS},
  '4-state Potts': {model: 'potts', q: '4', size: SQUARES, temperature: '0.910239', field: FIELDS},
  '3D XY': {model: 'xy', size: CUBES, temperature: '2.201839', field: FIELDS},
  '3D Heisenberg': {model: 'heisenberg', size: CUBES, temperature: '1.442995', field: FIELDS},
  'XY, fourfold field': {
    model: 'xy', size: SQUARES, temperature: '0.7', potential: 'h*cos(4*theta)',
    parameters: 'h=0.01,0.1',
  },
  'Clock': {model: 'clock', q: '6', size: SQUARES, temperature: '0.6:1.1:6'},
  'Discrete Gaussian': {model: 'dgm', size: '16x16,32x32', temperature: '1:2:6'},
};
