import { STYLE } from '../../report/html-style.js';
import { LAYOUT } from './style.js';

/** The bundle of `page/` and its SHA-256, filled in by the build. */
declare const INSPECTOR_SCRIPT: { script: string; hash: string } | undefined;

const BODY = `
<header><h1>Troth</h1><span id="title" class="soft"></span>
<nav role="tablist" aria-label="Views">
<button role="tab" aria-controls="exchanges">Exchanges</button><button role="tab" id="control-tab" aria-controls="control" hidden>Control</button>
<button role="tab" id="records-tab" aria-controls="records" hidden>Records</button><button role="tab" aria-controls="drifts">Drifts</button><button role="tab" aria-controls="operations">Operations</button>
</nav><span id="state" class="soft" role="status"></span><a id="har" class="button" download="troth.har">Export HAR</a></header>
<div id="trouble" role="alert"></div>
<section id="active" aria-label="Active switches" hidden><b>Switched on</b><div id="chips"></div><button id="clear">Clear all</button><button id="save">Save as a file</button></section>
<div id="exchanges" role="tabpanel" aria-label="Exchanges" class="split"><div class="side"><div class="tools">
<input id="search" type="search" aria-label="Search" placeholder="Search (press /)">
<select id="filter" aria-label="Filter"><option value="">All</option><option value="findings">With findings</option><option value="errors">With errors</option><option>2xx</option><option>3xx</option><option>4xx</option><option>5xx</option></select>
</div><div id="list" role="listbox" tabindex="0" aria-label="Exchanges, the newest first"></div></div><div id="detail" class="pane padded" tabindex="0"></div></div>
<div id="control" role="tabpanel" aria-label="Control" class="split" hidden><div class="side"><div class="tools">
<input id="operation-search" type="search" aria-label="Search the operations" placeholder="Search the operations (press /)">
</div><div id="operation-list" role="listbox" tabindex="0" aria-label="Operations to control"></div></div><div id="operation" class="pane padded"></div></div>
<div id="records" role="tabpanel" aria-label="Records" class="padded" hidden><div class="line"><span class="soft">What the mock holds now.</span><button id="reset-records">Reset the records</button></div><div id="collections"></div></div>
<div id="drifts" role="tabpanel" aria-label="Drifts" class="padded" tabindex="0" hidden></div>
<div id="operations" role="tabpanel" aria-label="Operations" class="padded" tabindex="0" hidden></div>`;

/** The page holds no traffic; its script fetches that. Its policy allows that one script and nothing from elsewhere. */
export function inspectorPage(hasPanel: boolean): { html: string; policy: string } {
  const { script, hash } = typeof INSPECTOR_SCRIPT === 'object' ? INSPECTOR_SCRIPT : { script: '', hash: '' };
  const head = `<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,"><title>Troth inspector</title><style>${STYLE}${LAYOUT}</style>`;
  return {
    html: `<!doctype html>\n<html lang="en"><head>${head}</head><body data-panel="${hasPanel}">${BODY}\n<script>${script}</script></body></html>\n`,
    policy: `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; frame-ancestors 'none'`,
  };
}
