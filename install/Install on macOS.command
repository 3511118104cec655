#!/bin/bash
# Installs or upgrades lbq-xl for this user. Double-click it.
exec /bin/bash "$(dirname "$0")/scripts/macos.sh" install
