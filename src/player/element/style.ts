export const CONTROLS_STYLE = `
.controls {
  position: absolute; inset: 0; container-type: inline-size; pointer-events: none;
  color: #f1f5f9; color-scheme: dark; --accent: var(--wavewall-accent, #38bdf8);
  font: 13px/1.5 system-ui, "PingFang SC", "Microsoft YaHei", "Noto Sans CJK SC", sans-serif;
  font-variant-numeric: tabular-nums;
}
[hidden] { display: none !important; }
canvas:focus-visible ~ .controls { box-shadow: inset 0 0 0 2px var(--accent); }
.bar {
  position: absolute; inset: auto 0 0; padding: 28px 10px 6px; transition: opacity 0.2s;
  background: linear-gradient(transparent, rgb(5 8 12 / 0.6) 40%, rgb(5 8 12 / 0.88));
}
.bar > * { pointer-events: auto; }
.idle .bar:not(:has(:focus-visible)) { opacity: 0; }
canvas:has(~ .idle) { cursor: none; }
.row { display: flex; align-items: center; gap: 2px; white-space: nowrap; }
.space { flex: 1; }
button, select, .clock {
  flex: none; height: 34px; border: 0; border-radius: 7px; background: none; color: inherit; font: inherit;
}
button { display: grid; place-items: center; width: 34px; padding: 0; cursor: pointer; }
select { appearance: none; padding: 0 8px; text-align: center; font-weight: 600; cursor: pointer; }
option { background: #111827; }
:is(button, select, .clock):hover { background: rgb(255 255 255 / 0.14); }
.controls :focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
button[aria-pressed="true"] { color: var(--accent); }
button[aria-disabled="true"] { opacity: 0.4; cursor: default; }
svg { width: 21px; fill: none; stroke: currentColor; stroke-width: 1.7; stroke-linecap: round; stroke-linejoin: round; }
.solid svg { fill: currentColor; }
.time { padding: 0 8px; }
.time.live::before {
  content: ""; display: inline-block; width: 7px; height: 7px; margin: 0 6px 1px 0; border-radius: 50%;
  background: #f87171;
}
.clock { width: 18ch; padding: 0 8px; text-align: center; color: #cbd5e1; }
[type="range"] {
  appearance: none; height: 18px; margin: 0; border-radius: 4px; cursor: pointer;
  background: linear-gradient(90deg, var(--accent) var(--filled), rgb(255 255 255 / 0.28) 0) center / 100% 4px no-repeat;
}
::-webkit-slider-thumb { appearance: none; width: 12px; height: 12px; border-radius: 50%; background: #fff; }
::-moz-range-thumb { width: 12px; height: 12px; border: 0; border-radius: 50%; background: #fff; }
.position { display: block; width: calc(100% - 12px); margin: 0 6px; }
.volume { width: 64px; margin-right: 8px; }
.stats {
  position: absolute; top: 8px; left: 8px; max-width: calc(100% - 40px); display: grid; grid-template-columns: auto auto;
  gap: 0 16px; margin: 0; padding: 8px 12px; border-radius: 8px; background: rgb(10 14 20 / 0.8); font-size: 12px;
}
dt { color: #94a3b8; }
dd { margin: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
@container (width < 800px) { .volume, .zoom { display: none; } }
@container (width < 640px) { .clock { position: absolute; right: 8px; top: -6px; } }
@container (width < 480px) { .minor { display: none; } }
@container (width < 300px) { .time, select { display: none; } }
@media (prefers-reduced-motion) { .bar { transition: none; } }
@media (forced-colors: active) { [type="range"] { appearance: auto; } .bar { background: Canvas; } }`;
