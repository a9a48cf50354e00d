// What the wall's tests share.
/** For tests that do not depend on the engine: a software adapter costs far more. */
export const TWINS = { engine: 'cpu' };
export const CAMERA = 'containers/camera.h264';

export function wallHelpers(rig) {
  /** `cameras` are `[src, options]`. They become `tiles` in the page. */
  function openWall(options, cameras, size = [320, 240]) {
    const open = (options, cameras, size) => {
      globalThis.wall = new Wall(addCanvas(...size), options);
      globalThis.tiles = cameras.map((camera) => wall.add(...camera));
    };
    return rig.run(open, options, cameras, size);
  }

  const allShowPictures = () => rig.until(() => wall.tiles.every((tile) => tile.stats.framesShown > 0));
  return { openWall, allShowPictures };
}
