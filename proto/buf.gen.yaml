version: v2
clean: true
plugins:
  - local: protoc-gen-ts_proto
    out: src/generated
    strategy: all
    opt:
      - importSuffix=.js
      - esModuleInterop=true
      - stringEnums=true
      - unrecognizedEnum=true
      - enumsAsLiterals=true
      - outputServices=generic-definitions
      - useExactTypes=false
      - exportCommonSymbols=false
