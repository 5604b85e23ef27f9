// Package yang holds the YANG modules that the gNMI driver and the emulated
// gNMI device speak, and the ygot bindings generated from them.
//
// The modules are compatible subsets of OpenConfig's: the names, paths and
// types on the wire are the same, but only the nodes that oxc uses are there.
//
// oxc-controller.yang is our own, and has no bindings: it describes the state that a controller serves.
package yang

//go:generate go run -trimpath github.com/openconfig/ygot/generator -path=. -output_file=bindings.go -package_name=yang -generate_fakeroot -fakeroot_name=device -compress_paths -ignore_shadow_schema_paths -shorten_enum_leaf_names -typedef_enum_with_defmod -trim_enum_openconfig_prefix -generate_simple_unions openconfig-platform.yang openconfig-terminal-device.yang openconfig-transport-line-common.yang openconfig-wavelength-router.yang
//go:generate gofmt -w bindings.go
