import { createHash } from 'node:crypto';
import { STYLE } from '../../report/html-style.js';
import { once } from '../../support/memo.js';

/** The bundle of `page/`, filled in by the build. */
declare const INSPECTOR_SCRIPT: string | undefined;

const LAYOUT = `
body { height: 100vh; display: flex; flex-direction: column; font-size: 14px; } [hidden] { display: none !important; }
header, .tools { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; padding: 10px 16px; border-bottom: 1px solid var(--line); background: var(--card); }
header h1 { font-size: 17px; margin-right: 4px; } header nav { margin: 0 auto 0 16px; display: flex; gap: 4px; }
button, input, select, a.button { font: inherit; color: inherit; background: var(--card); border: 1px solid var(--line); border-radius: 6px; padding: 5px 10px; text-decoration: none; }
button { cursor: pointer; } nav button { border-color: transparent; } nav [aria-selected=true] { background: var(--page); border-color: var(--line); font-weight: 600; }
:focus-visible { outline: 2px solid #3b82f6; outline-offset: -2px; } input { flex: 1; min-width: 0; }
[role=tabpanel] { flex: 1; min-height: 0; overflow: auto; } .padded { padding: 16px; }
#exchanges { display: grid; grid-template-columns: minmax(320px, 2fr) 3fr; } #side { display: flex; flex-direction: column; min-height: 0; border-right: 1px solid var(--line); background: var(--card); }
@media (max-width: 760px) { #exchanges { grid-template: 2fr 3fr / 1fr; } }
#list { flex: 1; overflow: auto; } #list:focus-visible { outline: none; } #list:focus-visible [aria-selected=true] { outline: 2px solid #3b82f6; outline-offset: -2px; }
[role=option] { display: flex; gap: 8px; align-items: center; padding: 7px 16px; border-bottom: 1px solid var(--line); cursor: pointer; white-space: nowrap; }
[role=option] code { flex: 1; overflow: hidden; text-overflow: ellipsis; } [role=option] .badge { margin: 0; min-width: 24px; } [role=option] .soft { font-size: 12px; }
[role=option][aria-selected=true] { background: var(--page); box-shadow: inset 3px 0 #3b82f6; }
#detail { overflow: auto; } #detail h2 { font-size: 13px; margin: 16px 0 6px; color: var(--soft); } #detail .top { display: flex; gap: 12px; align-items: center; } #detail .top div { flex: 1; }
.message { background: var(--card); border: 1px solid var(--line); border-radius: 8px; padding: 8px 0; font: 13px/1.5 ui-monospace, Menlo, Consolas, monospace; }
.message > div { padding: 0 12px; white-space: pre-wrap; overflow-wrap: anywhere; min-height: 1.5em; }
.message .error { background: var(--bad-bg); box-shadow: inset 3px 0 var(--bad); } .message .warning { background: var(--warn-bg); box-shadow: inset 3px 0 var(--warn); }
.message p { margin: 0 0 3px; font: 600 13px/1.4 system-ui, sans-serif; } .message p.is-error { color: var(--bad); } .message p.is-warning { color: var(--warn); } .message p span { font-weight: 400; }
`;

const BODY = `
<header><h1>Troth</h1><span id="title" class="soft"></span>
<nav role="tablist" aria-label="Views">
<button role="tab" aria-controls="exchanges">Exchanges</button><button role="tab" aria-controls="drifts">Drifts</button><button role="tab" aria-controls="operations">Operations</button>
</nav><span id="state" class="soft" role="status"></span><a id="har" class="button" download="troth.har">Export HAR</a></header>
<div id="exchanges" role="tabpanel" aria-label="Exchanges"><div id="side"><div class="tools">
<input id="search" type="search" aria-label="Search" placeholder="Search (press /)">
<select id="filter" aria-label="Filter"><option value="">All</option><option value="findings">With findings</option><option value="errors">With errors</option><option>2xx</option><option>3xx</option><option>4xx</option><option>5xx</option></select>
</div><div id="list" role="listbox" tabindex="0" aria-label="Exchanges, the newest first"></div></div><div id="detail" class="padded" tabindex="0"></div></div>
<div id="drifts" role="tabpanel" aria-label="Drifts" class="padded" tabindex="0"></div>
<div id="operations" role="tabpanel" aria-label="Operations" class="padded" tabindex="0"></div>`;

/** The page holds no traffic; its script fetches that. Its policy allows that one script and nothing from elsewhere. */
export const inspectorPage: () => { html: string; policy: string } = once(() => {
  const script = typeof INSPECTOR_SCRIPT === 'string' ? INSPECTOR_SCRIPT : '';
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,"><title>Troth inspector</title><style>${STYLE}${LAYOUT}</style>`;
  const hash = createHash('sha256').update(script).digest('base64');
  return {
    html: `<!doctype html>\n<html lang="en"><head>${head}</head><body>${BODY}\n<script>${script}</script></body></html>\n`,
    policy: `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; frame-ancestors 'none'`,
  };
});
