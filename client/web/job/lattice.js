// A picture of the chosen run's latest configuration.

import {collect, joinBytes} from '../lib/api.js';
import {card, h, show} from '../lib/dom.js';
import {runLabel} from '../lib/format.js';
import {Live, versionOf} from '../lib/live.js';
import {indexParameter} from '../lib/route.js';
import {colouring} from './colours.js';

const PICTURE_SIDE = 256;

/**
 * Draws a pixel for each site, with a cell's sites side by side. Returns the colours' key.
 * @param {HTMLCanvasElement} canvas @param {ConfigurationChunk[]} chunks
 */
function paint(canvas, chunks) {
  const {size, sites_per_cell: perCell, components} = chunks[0];
  const values = new Float32Array(joinBytes(chunks.map((chunk) => chunk.values)));
  const sites = values.length / components;
  const width = Number(size[0]) * perCell;
  const image = new ImageData(width, Math.ceil(sites / width));
  const {key, colour} = colouring(chunks[0], values);
  for (let site = 0; site < sites; site++) image.data.set([...colour(site), 255], 4 * site);
  canvas.width = image.width;
  canvas.height = image.height;
  canvas.style.aspectRatio = String(Math.min(8, Math.max(0.5, Number(size[0]) / image.height)));
  canvas.getContext('2d')?.putImageData(image, 0, 0);
  return key;
}

/** @returns {JobPanel} */
export function latticePanel() {
  const canvas = h('canvas', {role: 'img', hidden: true});
  const caption = h('p', {class: 'note'});
  const live = new Live();
  const element = card('Lattice', canvas, caption, live.problem);
  element.classList.add('lattice');

  /** @param {Job} job @param {RunResult} run */
  function update(job, run) {
    const request = {
      job_id: job.id,
      run: run.point.index,
      chain: indexParameter('chain', run.chains),
      picture_side: PICTURE_SIDE,
    };
    const version = run.state === 'SUCCEEDED' ? run.samples : versionOf(job);
    live.update(request, version, () => collect('StreamConfiguration', request), (chunks) => {
      canvas.hidden = !chunks?.length;
      const {size} = run.point;
      const remarks = chunks?.length ? [
        size.length > 2 && 'first plane',
        size.slice(0, 2).some((side) => Number(side) > PICTURE_SIDE) && 'thinned',
        paint(canvas, chunks),
      ] : [];
      const text = `${runLabel(job, run)}\n${remarks.filter(Boolean).join(' · ')}`.trim();
      canvas.setAttribute('aria-label', `The spins: ${text}`);
      show(caption, text);
    });
  }
  return {element, update};
}
