export const STYLE = `
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1b2027; --soft: #5b6572; --line: #dde1e7;
  --good: #17723b; --good-bg: #e4f5ea; --bad: #b3261e; --bad-bg: #fdebea; --warn: #845400; --warn-bg: #fdf3dc; }
@media (prefers-color-scheme: dark) { :root { --page: #12151a; --card: #1b2027; --ink: #e6e9ee; --soft: #9aa4b2;
  --line: #303844; --good: #6fd394; --good-bg: #15301f; --bad: #ff9088; --bad-bg: #3b1b19; --warn: #ecc060; --warn-bg: #352a10; } }
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 1100px; margin: 0 auto; padding: 32px 20px 64px; }
h1 { margin: 0; font-size: 28px; line-height: 1.2; } h1.ok { color: var(--good); } h1.broken { color: var(--bad); }
h2 { margin: 36px 0 12px; font-size: 18px; } h3 { margin: 0; font-size: 15px; display: inline; }
code, pre, h3, .diff td { font-family: ui-monospace, SFMono-Regular, Menlo, Consolas, monospace; overflow-wrap: anywhere; }
code, pre, .diff td { font-size: 13px; }
pre { margin: 0; padding: 10px 12px; background: var(--page); border-radius: 6px; white-space: pre-wrap; max-height: 420px; overflow: auto; }
.soft { color: var(--soft); } p { margin: 4px 0; }
.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 12px; margin: 20px 0; }
.tile, .card { background: var(--card); border: 1px solid var(--line); border-radius: 10px; padding: 14px 16px; }
.tile b { display: block; font-size: 24px; } .tile span { color: var(--soft); font-size: 13px; }
.tile.fail b { color: var(--bad); } .tile.pass b { color: var(--good); }
.bar { height: 5px; margin-top: 6px; border-radius: 3px; background: var(--line); overflow: hidden; }
.bar i { display: block; height: 100%; background: var(--good); }
.card { margin-bottom: 14px; } .card > * + * { margin-top: 12px; } .card.list { padding: 4px 16px; } .card.list > * + * { margin-top: 0; }
.note { padding: 10px 14px; border-radius: 8px; background: var(--warn-bg); color: var(--warn); margin: 8px 0; }
.note.error { background: var(--bad-bg); color: var(--bad); }
.badge { display: inline-block; min-width: 46px; margin-right: 6px; padding: 1px 8px; border-radius: 99px; text-align: center;
  font-size: 12px; font-weight: 600; background: var(--page); color: var(--soft); border: 1px solid var(--line); }
.badge.pass { background: var(--good-bg); color: var(--good); border-color: transparent; }
.badge.fail, .badge.error { background: var(--bad-bg); color: var(--bad); border-color: transparent; }
.badge.known { background: var(--warn-bg); color: var(--warn); border-color: transparent; }
table { width: 100%; border-collapse: collapse; } th { text-align: left; color: var(--soft); font-size: 12px; font-weight: 600; }
td, th { padding: 6px 10px 6px 0; vertical-align: top; } tr + tr td, .row + .row { border-top: 1px solid var(--line); }
.diff { table-layout: fixed; border: 1px solid var(--line); } .diff th { padding: 6px 10px; background: var(--page); }
.diff tr td { padding: 1px 10px; border-top: 0; white-space: pre-wrap; color: var(--soft); } .diff td + td { border-left: 1px solid var(--line); }
.diff tr td.expected { background: var(--good-bg); color: var(--good); } .diff tr td.actual { background: var(--bad-bg); color: var(--bad); }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(320px, 100%), 1fr)); gap: 12px; margin: 8px 0; }
.row { padding: 7px 0; } summary { cursor: pointer; } .row > summary { list-style: none; } .row[open] > * + * { margin-top: 10px; }
.cause { margin-bottom: 8px; padding: 10px 16px; } .cause > summary { display: flex; gap: 6px; align-items: baseline; }
.cause > summary b { flex: 1; font-weight: 500; overflow-wrap: anywhere; } .cause .time { white-space: nowrap; } a { color: inherit; }
.time { float: right; color: var(--soft); font-size: 13px; }
`;
