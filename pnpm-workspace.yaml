packages:
  - packages/*
  - apps/*
  - tools/*

# .npmrc silences npm. pnpm reads that file too, and must not hide its errors.
loglevel: info

# Their binaries come as optional dependencies, so their install scripts are not needed.
ignoredBuiltDependencies:
  - esbuild
  - koffi
