# The keys of version 1 of the native format that say what fails together.
formatVersion: 1
name: risks
protect: [switches]
links:
  - { a: Oslo, b: Rome, capacity: 10 Gbps }
  - { a: Oslo, b: Rome, capacity: 10 Gbps }
  - { a: Oslo, b: Bern, capacity: 10 Gbps }
  - { a: Bern, b: Rome, capacity: 10 Gbps, name: gotthard }
risks:
  - { name: fjord duct, circuits: ["Rome--Oslo#2", Oslo--Bern], unavailability: 0.002 }
  - { name: Alps, circuits: [Rome--Bern], switches: [Bern] }
