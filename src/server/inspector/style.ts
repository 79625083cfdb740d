/** What the inspector adds to the style of the reports. The bar of switches is at the bottom, so that nothing moves when it appears. */
export const LAYOUT = `
:root { --accent: #2563eb; --accent-bg: #e8effd; --on-accent: #fff; }
@media (prefers-color-scheme: dark) { :root { --accent: #7aa7ff; --accent-bg: #1b2a47; --on-accent: #10151d; } }
body { height: 100vh; display: flex; flex-direction: column; font-size: 14px; } [hidden] { display: none !important; }
header, .tools { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; padding: 10px 16px; border-bottom: 1px solid var(--line); background: var(--card); }
header h1 { font-size: 17px; margin-right: 4px; } header nav { margin: 0 auto 0 16px; display: flex; flex-wrap: wrap; gap: 4px; }
button, input, select, textarea, a.button { font: inherit; color: inherit; background: var(--card); border: 1px solid var(--line); border-radius: 6px; padding: 5px 10px; text-decoration: none; }
button { cursor: pointer; } button:hover, a.button:hover { border-color: var(--soft); } button:disabled { opacity: .45; cursor: not-allowed; }
button.primary { background: var(--accent); border-color: var(--accent); color: var(--on-accent); font-weight: 600; white-space: nowrap; }
nav button { border-color: transparent; } nav [aria-selected=true] { background: var(--page); border-color: var(--line); font-weight: 600; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; } button:focus-visible { outline-offset: 1px; } input { flex: 1; min-width: 0; }
[role=tabpanel] { flex: 1; min-height: 0; overflow: auto; } .padded { padding: 16px; }
.split { display: grid; grid-template-columns: minmax(320px, 2fr) 3fr; } .pane { overflow: auto; }
.side { display: flex; flex-direction: column; min-height: 0; min-width: 0; border-right: 1px solid var(--line); background: var(--card); }
@media (max-width: 760px) { .split { grid-template: 2fr 3fr / 1fr; } }
[role=listbox] { flex: 1; overflow: auto; } [role=listbox]:focus-visible { outline: none; }
[role=listbox]:focus-visible [aria-selected=true] { outline: 2px solid var(--accent); outline-offset: -2px; }
[role=option] { display: flex; gap: 8px; align-items: center; padding: 7px 16px; border-bottom: 1px solid var(--line); cursor: pointer; white-space: nowrap; }
[role=option] > code, [role=option] > div, [role=option] p { flex: 1; overflow: hidden; text-overflow: ellipsis; margin: 0; }
[role=option] .badge { margin: 0; min-width: 24px; } [role=option] .soft { font-size: 12px; }
[role=option]:hover { background: var(--page); } [role=option][aria-selected=true] { background: var(--page); box-shadow: inset 3px 0 var(--accent); }
#detail h2 { font-size: 13px; margin: 16px 0 6px; color: var(--soft); } #detail .top { display: flex; gap: 8px; align-items: center; } #detail .top div { flex: 1; }
.message { background: var(--card); border: 1px solid var(--line); border-radius: 8px; padding: 8px 0; font: 13px/1.5 ui-monospace, Menlo, Consolas, monospace; }
.message > div { padding: 0 12px; white-space: pre-wrap; overflow-wrap: anywhere; min-height: 1.5em; }
.message .error { background: var(--bad-bg); box-shadow: inset 3px 0 var(--bad); } .message .warning { background: var(--warn-bg); box-shadow: inset 3px 0 var(--warn); }
.message p { margin: 0 0 3px; font: 600 13px/1.4 system-ui, sans-serif; } .message p span { font-weight: 400; }
.is-error { color: var(--bad); } .is-warning { color: var(--warn); } .is-good { color: var(--good); }

#active, #trouble { order: 1; }
#active { display: flex; gap: 8px; align-items: center; padding: 7px 16px; background: var(--warn-bg); border-top: 1px solid var(--line); }
#active > b { color: var(--warn); white-space: nowrap; } #active > button { white-space: nowrap; }
#chips { flex: 1; display: flex; flex-wrap: wrap; gap: 6px; max-height: 100px; overflow: auto; }
.chip { display: inline-flex; gap: 6px; align-items: center; padding: 2px 10px; border-radius: 99px; background: var(--card); font-size: 13px; }
.chip b { color: var(--warn); } .chip i { color: var(--soft); font-style: normal; } .chip button { border: 0; padding: 0 5px; margin-right: -6px; border-radius: 99px; }
#trouble:not(:empty) { padding: 6px 16px; background: var(--bad-bg); color: var(--bad); }
.method { flex: none; display: inline-block; min-width: 50px; font: 600 11px ui-monospace, Menlo, Consolas, monospace; color: var(--accent); }
.heading { margin-bottom: 12px; } .heading .method { min-width: 0; margin-right: 8px; font-size: 15px; }
.choices { display: grid; grid-template-columns: 72px minmax(0, 1fr); align-items: baseline; } .choices > div { display: flex; flex-wrap: wrap; gap: 6px; }
.toggle { max-width: min(280px, 100%); overflow: hidden; text-overflow: ellipsis; white-space: nowrap; } .toggle .soft { font-size: 12px; }
.toggle[aria-pressed=true] { background: var(--accent-bg); border-color: var(--accent); color: var(--accent); box-shadow: inset 0 0 0 1px var(--accent); }
details.card { padding: 10px 16px; } details.card > summary { font-weight: 600; } details.card[open] { padding-bottom: 14px; }
textarea { display: block; width: 100%; resize: vertical; font: 13px/1.5 ui-monospace, Menlo, Consolas, monospace; background: var(--page); }
textarea[aria-invalid=true] { border-color: var(--bad); outline-color: var(--bad); }
.line { display: flex; gap: 8px; align-items: baseline; } .line input { font: 13px/1.6 ui-monospace, Menlo, Consolas, monospace; } .verdict { flex: 1; overflow-wrap: anywhere; }
#records > .line { justify-content: space-between; margin-bottom: 12px; } #records .card .card { border: 0; padding: 0; margin: 0; overflow-x: auto; }
.cell { max-width: 240px; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
`;
