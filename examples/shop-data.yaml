version: 1
products:
  - { id: 11, name: Rye loaf, price: 4.5 }
orders:
  - { id: 1, status: paid, customer: { name: Ada } }
