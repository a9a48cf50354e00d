// Runs convert.glsl, in one WebGL context that every surface of the page shares.
import fragmentSource from '../../shaders/present/convert.glsl?raw';
import { chromaHeight, type Picture } from '../codecs/picture.ts';
import { SOFTWARE_ADAPTERS } from '../engine/gpu/device.ts';
import type { Conversion } from './conversion.ts';

const VERTEX_SOURCE = `#version 300 es
void main() { gl_Position = vec4(gl_VertexID & 1, gl_VertexID >> 1, 0, 0) * 4.0 + vec4(-1, -1, 0, 1); }`;

interface Shared {
  readonly gl: WebGL2RenderingContext;
  readonly canvasHeight: WebGLUniformLocation | null;
  readonly maxSide: number;
}

/** Null where the browser has no WebGL 2, or only emulates it, which is slower than convert.ts. */
let shared: Shared | null | undefined;

function createShared(): Shared | null {
  const gl = document.createElement('canvas').getContext('webgl2', { alpha: false, antialias: false, depth: false });
  const renderer = gl?.getExtension('WEBGL_debug_renderer_info')?.UNMASKED_RENDERER_WEBGL;
  if (!gl || (renderer && SOFTWARE_ADAPTERS.test(gl.getParameter(renderer)))) return null;
  const program = gl.createProgram();
  for (const [type, source] of [
    [gl.VERTEX_SHADER, VERTEX_SOURCE],
    [gl.FRAGMENT_SHADER, fragmentSource],
  ] as const) {
    const shader = gl.createShader(type) as WebGLShader;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) return null;
  gl.useProgram(program);
  gl.bindBufferBase(gl.UNIFORM_BUFFER, 0, gl.createBuffer());
  for (const [unit, name] of ['current', 'previous'].entries()) {
    gl.uniform1i(gl.getUniformLocation(program, name), unit);
    gl.activeTexture(gl.TEXTURE0 + unit);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.NEAREST);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, gl.NEAREST);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.R8UI, 1, 1, 0, gl.RED_INTEGER, gl.UNSIGNED_BYTE, null);
  }
  const maxSide = Math.min(gl.getParameter(gl.MAX_TEXTURE_SIZE), gl.getParameter(gl.MAX_RENDERBUFFER_SIZE));
  return { gl, canvasHeight: gl.getUniformLocation(program, 'canvasHeight'), maxSide };
}

export function hasGl(): boolean {
  if (shared === undefined || shared?.gl.isContextLost()) shared = createShared();
  return shared !== null;
}

function upload(gl: WebGL2RenderingContext, unit: number, { format, samples }: Picture): void {
  const [internal, type] = format.bitDepth > 8 ? [gl.R16UI, gl.UNSIGNED_SHORT] : [gl.R8UI, gl.UNSIGNED_BYTE];
  gl.activeTexture(gl.TEXTURE0 + unit);
  gl.texImage2D(
    gl.TEXTURE_2D,
    0,
    internal,
    format.width,
    format.height + chromaHeight(format),
    0,
    gl.RED_INTEGER,
    type,
    samples,
  );
}

/** A canvas with the result at its top left, to be copied at once; or undefined if WebGL cannot do it. */
export function convertWithGl(
  conversion: Conversion,
  current: Picture,
  previous: Picture | undefined,
  width: number,
  height: number,
): HTMLCanvasElement | undefined {
  const { format } = current;
  if (
    !hasGl() ||
    !shared ||
    Math.max(width, height, format.width, format.height + chromaHeight(format)) > shared.maxSide
  )
    return undefined;
  const { gl } = shared;
  const canvas = gl.canvas as HTMLCanvasElement;
  if (canvas.width < width) canvas.width = width;
  if (canvas.height < height) canvas.height = height;
  // A browser short of memory gives a smaller drawing buffer than was asked for.
  if (gl.drawingBufferWidth < canvas.width || gl.drawingBufferHeight < canvas.height) return undefined;
  upload(gl, 0, current);
  if (previous) upload(gl, 1, previous);
  gl.bufferData(gl.UNIFORM_BUFFER, conversion.floats, gl.STREAM_DRAW);
  gl.uniform1f(shared.canvasHeight, canvas.height);
  gl.viewport(0, canvas.height - height, width, height);
  gl.drawArrays(gl.TRIANGLES, 0, 3);
  return canvas;
}
