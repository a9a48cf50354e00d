/** A worker as one self-contained script; see scripts/plugins.js. */
declare module '*?bundled' {
  const source: string;
  export default source;
}
