"""Hawkes Lab. Start it with ``hawkes-lab``, or with ``streamlit run app.py``."""

from hawkes_core.ui.components import navigation

navigation.run()
