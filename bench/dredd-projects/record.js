// Given to both tools beside a project's own hooks, to print each transaction's name, URL and verdict.
require('hooks').afterAll((transactions) => {
  for (const { name, request, fullPath, skip, test } of transactions) {
    console.log(`verdict: ${skip ? 'skip' : test.status} | ${name} | ${request.method} ${fullPath}`);
  }
});
