blueprint: api.apib
endpoint: "http://127.0.0.1:4390"
hookfiles: ./hooks.js
language: nodejs
header: ["X-Token: bench"]
path: []
