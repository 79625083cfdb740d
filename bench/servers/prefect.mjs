export async function start({ folder, port, launch }) {
  const login = 'bench:bench-password';
  // Its background services hold the lock on SQLite for long enough to make requests fail.
  launch(
    'prefect',
    ['server', 'start', '--host', '127.0.0.1', '--port', String(port), '--no-ui', '--no-services', '--analytics-off'],
    {
      env: { PREFECT_HOME: folder, PREFECT_SERVER_API_AUTH_STRING: login },
    },
  );
  const lists = ['flows', 'variables', 'work_pools', 'concurrency_limits', 'artifacts', 'deployments', 'flow_runs'];
  return {
    url: `http://127.0.0.1:${port}/api`,
    spec: '/openapi.json',
    headers: { Authorization: `Basic ${btoa(login)}` },
    seeds: [
      ['POST', '/flows/', { name: 'payroll', tags: ['monthly'] }],
      ['POST', '/variables/', { name: 'region', value: 'north' }],
      ['POST', '/work_pools/', { name: 'night-shift', type: 'process' }],
      ['POST', '/concurrency_limits/', { tag: 'database', concurrency_limit: 3 }],
      ['POST', '/artifacts/', { key: 'summary', type: 'markdown', data: 'All is well.' }],
    ],
    watched: lists.map((name) => [['POST', `/${name}/filter`, {}], (records) => records]),
  };
}
