export async function start({ port, launch }) {
  const token = 'bench-root-token';
  launch('vault', ['server', '-dev', `-dev-root-token-id=${token}`, `-dev-listen-address=127.0.0.1:${port}`]);
  const dataOf = ({ data }) => data;
  return {
    url: `http://127.0.0.1:${port}/v1`,
    spec: '/sys/internal/specs/openapi',
    headers: { 'X-Vault-Token': token },
    seeds: [
      ['POST', '/secret/data/payroll', { data: { pin: '4711' } }],
      ['POST', '/cubbyhole/diary', { page: 'one' }],
      ['POST', '/sys/policies/acl/auditors', { policy: 'path "secret/*" { capabilities = ["read"] }' }],
      ['POST', '/identity/entity', { name: 'grace', metadata: { desk: '12' } }],
      ['POST', '/identity/group', { name: 'finance' }],
      ['POST', '/auth/token/roles/nightly', { orphan: true }],
    ],
    watched: [
      '/secret/data/payroll',
      '/secret/config',
      '/cubbyhole/diary',
      '/sys/policies/acl/auditors',
      '/sys/config/cors',
      '/identity/entity/name/grace',
      '/identity/group/name/finance',
      '/identity/oidc/config',
      '/auth/token/roles/nightly',
      '/secret/metadata/?list=true',
      '/sys/policies/acl?list=true',
      '/identity/entity/name?list=true',
      '/identity/group/name?list=true',
      '/auth/token/roles?list=true',
    ].map((path) => [['GET', path], dataOf]),
  };
}
