// What the submit form offers. Each field is named by its job-file key, and the server reads it.

export const MODELS = ['ising', 'potts', 'clock', 'xy', 'heisenberg', 'vector', 'dgm'];
export const LATTICES =
    ['hypercubic', 'triangular', 'honeycomb', 'kagome', 'bcc', 'fcc', 'complete'];

/**
 * @type {{title: string, open?: boolean,
 *     fields: [string, string, import('../lib/field.js').FieldStyle?][]}[]}
 */
export const SECTIONS = [
  {title: 'System', open: true, fields: [
    ['model', 'Model', {options: MODELS, hint: 'choose…'}],
    ['q', 'States q', {hint: 'potts and clock'}],
    ['n', 'Components n', {hint: 'vector'}],
    ['lattice', 'Lattice', {options: LATTICES, hint: 'default'}],
    ['size', 'Size', {hint: 'e.g. 32x32,64x64'}],
    ['boundary', 'Boundary', {hint: 'periodic'}],
    ['temperature', 'Temperature T', {hint: 'e.g. 2.0:2.5:11'}],
    ['field', 'Field H', {hint: '0'}],
    ['coupling', 'Coupling J', {hint: '1'}],
    ['potential', 'Potential', {hint: 'e.g. h*cos(4*theta)', wide: true}],
    ['parameters', 'Its parameters', {hint: 'e.g. h=0.1,0.2; k=4'}],
  ]},
  {title: 'Job', open: true, fields: [
    ['samples', 'Samples', {hint: '10000'}],
    ['replicas', 'Replicas', {hint: '1'}],
    ['seed', 'Seed', {hint: 'random'}],
    ['name', 'Name', {wide: true}],
    ['tags', 'Tags', {hint: 'e.g. paper,draft'}],
  ]},
  {title: 'Couplings, fields and disorder', fields: [
    ['beta', 'β, in place of T'],
    ['coupling_components', 'Factor on J by direction'],
    ['height_coupling', 'Height coupling', {hint: '-d^2'}],
    ['field_components', 'Field components'],
    ['dilution', 'Share of bonds removed', {hint: '0'}],
    ['negative_bonds', 'Share of bonds reversed', {hint: '0'}],
    ['random_field', 'Random field', {hint: '0'}],
    ['random_field_distribution', 'Its distribution', {hint: 'gaussian'}],
    ['realizations', 'Disorder realisations', {hint: '1'}],
    ['disorder_seed', 'Disorder seed', {hint: 'the seed'}],
  ]},
  {title: 'Sampling and stopping', fields: [
    ['kernel', 'Kernel', {hint: 'auto'}],
    ['move', 'Move', {hint: 'auto'}],
    ['start', 'Start', {hint: 'ordered'}],
    ['sigma', 'Move width σ', {hint: 'automatic'}],
    ['harmonic', 'Harmonic k', {hint: 'automatic'}],
    ['evertz_x', 'Evertz x', {hint: 'automatic'}],
    ['thermalization', 'Thermalisation, in clusters', {hint: 'automatic'}],
    ['sweeps_per_sample', 'Sweeps per sample', {hint: 'automatic'}],
    ['clusters_per_sample', 'Clusters per sample', {hint: 'automatic'}],
    ['correlation_axis', 'Correlation axis', {hint: 'none'}],
    ['target_error', 'Target error'],
    ['target_observable', 'On the observable', {hint: 'energy'}],
    ['cpu_budget', 'CPU budget, in seconds'],
    ['priority', 'Priority', {hint: '0'}],
    ['notes', 'Notes', {wide: true}],
  ]},
  {title: 'Files', fields: [
    ['edges', 'Edge list', {type: 'file'}],
    ['site_fields', 'Table of site fields', {type: 'file'}],
    ['index_base', 'Number of their first site', {hint: '0 or 1'}],
    ['job_file', 'Job file; the fields above override it', {type: 'textarea', wide: true}],
  ]},
];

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
