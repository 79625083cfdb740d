# What Gitea's spec does not say. The report of a run without this file suggests these lines.
version: 1
verify:
  operations:
    "POST /*hooks":
      body: { type: gitea, active: false, config: { url: "http://127.0.0.1:9/hook", content_type: json } }
    "/repos/{owner}/{repo}/issues/*/reactions":
      body: { content: heart }
    "POST /*/avatar":
      body: { image: iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg== }
    userCurrentPostKey:
      body: { key: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEB }
    adminCreatePublicKey:
      body: { key: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAICAgICAgICAgICAgICAgICAgICAgICAgICAgICAgIC }
    repoCreateKey:
      body: { key: ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAMDAwMDAwMDAwMDAwMDAwMDAwMDAwMDAwMDAwMDAwMD }
    adminEditUser:
      body: { source_id: 0 }
    repoGetArchive:
      param: { archive: main.zip }
    getNodeInfo:
      status: 404
