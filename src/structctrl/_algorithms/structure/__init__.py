"""The structure of a system: source components, alternating paths, the kernel, Lin's test."""
