# Figures stand as printed, with a unit or an SD from elsewhere in their table joined to them.
# A row takes what it does not state from `common`. `not stated` means not in this paper's table.
paper: zhu2022
short: Zhu 2022
citation: "Zhu G, et al. (2022). Detecting depression using single-channel EEG and graph methods. Mathematics 10, 4177. doi:10.3390/math10224177"
tables:
  - table: "1"
    about: "Wilcoxon p-values for the share of degree-2 nodes"
    common:
      cohort: Mumtaz
      size: 64
      method: OVG degree 2
      protocol: Wilcoxon test over segments
      by_person: "no"
    rows:
      - {row: Fp2, channels: Fp2, figures: {p_closed: "1.1e-22", p_open: "8.5e-30"}}
      - {row: Fp1, channels: Fp1, figures: {p_closed: "4.1e-06", p_open: "3.1e-20"}}
      - {row: F8, channels: F8, figures: {p_closed: "4.5e-25", p_open: "7.3e-36"}}
      - {row: F7, channels: F7, figures: {p_closed: "1.8e-27", p_open: "4.5e-43"}}
      - {row: T4, channels: T4, figures: {p_closed: "2.5e-36", p_open: "1.1e-38"}}
      - {row: T3, channels: T3, figures: {p_closed: "4.6e-30", p_open: "8.8e-34"}}
      - {row: T6, channels: T6, figures: {p_closed: "5.5e-21", p_open: "6.7e-28"}}
      - {row: T5, channels: T5, figures: {p_closed: "6.0e-30", p_open: "7.5e-27"}}
      - {row: O2, channels: O2, figures: {p_closed: "4.3e-29", p_open: "3.9e-44"}}
      - {row: O1, channels: O1, figures: {p_closed: "9.0e-19", p_open: "9.8e-28"}}
      - {row: F4, channels: F4, figures: {p_closed: "5.0e-27", p_open: "8.9e-36"}}
      - {row: F3, channels: F3, figures: {p_closed: "2.3e-28", p_open: "1.2e-39"}}
      - {row: C4, channels: C4, figures: {p_closed: "8.1e-37", p_open: "3.7e-39"}}
      - {row: C3, channels: C3, figures: {p_closed: "5.4e-28", p_open: "2.1e-32"}}
      - {row: P4, channels: P4, figures: {p_closed: "5.9e-13", p_open: "1.5e-21"}}
      - {row: P3, channels: P3, figures: {p_closed: "5.7e-26", p_open: "1.1e-35"}}
      - {row: Fz, channels: Fz, figures: {p_closed: "7.1e-19", p_open: "1.3e-29"}}
      - {row: Pz, channels: Pz, figures: {p_closed: "9.0e-29", p_open: "8.0e-32"}}
      - {row: Cz, channels: Cz, figures: {p_closed: "3.0e-29", p_open: "2.1e-34"}}
  - table: "2"
    about: "Single channels with eyes open"
    common:
      cohort: "Mumtaz, eyes open"
      size: 64
      method: OVG + SVM
      protocol: leave one segment out
      by_person: "no"
    rows:
      - {row: Fp2, channels: Fp2, figures: {sensitivity: "0.89", specificity: "0.88", accuracy: 88.5%}}
      - {row: Fp1, channels: Fp1, figures: {sensitivity: "0.88", specificity: "0.85", accuracy: 86.8%}}
      - {row: F8, channels: F8, figures: {sensitivity: "0.89", specificity: "0.82", accuracy: 85.9%}}
      - {row: F7, channels: F7, figures: {sensitivity: "0.89", specificity: "0.81", accuracy: 85.1%}}
      - {row: T4, channels: T4, figures: {sensitivity: "0.87", specificity: "0.91", accuracy: 89.2%}}
      - {row: T3, channels: T3, figures: {sensitivity: "0.94", specificity: "0.82", accuracy: 88.0%}}
      - {row: T6, channels: T6, figures: {sensitivity: "0.86", specificity: "0.88", accuracy: 86.9%}}
      - {row: T5, channels: T5, figures: {sensitivity: "0.87", specificity: "0.89", accuracy: 88.3%}}
      - {row: O2, channels: O2, figures: {sensitivity: "0.89", specificity: "0.81", accuracy: 84.8%}}
      - {row: O1, channels: O1, figures: {sensitivity: "0.90", specificity: "0.87", accuracy: 88.4%}}
      - {row: F4, channels: F4, figures: {sensitivity: "0.90", specificity: "0.81", accuracy: 85.3%}}
      - {row: F3, channels: F3, figures: {sensitivity: "0.82", specificity: "0.88", accuracy: 85.2%}}
      - {row: C4, channels: C4, figures: {sensitivity: "0.89", specificity: "0.81", accuracy: 84.7%}}
      - {row: C3, channels: C3, figures: {sensitivity: "0.88", specificity: "0.88", accuracy: 88.1%}}
      - {row: P4, channels: P4, figures: {sensitivity: "0.88", specificity: "0.89", accuracy: 88.4%}}
      - {row: P3, channels: P3, figures: {sensitivity: "0.84", specificity: "0.89", accuracy: 86.6%}}
      - {row: Fz, channels: Fz, figures: {sensitivity: "0.84", specificity: "0.84", accuracy: 84.0%}}
      - {row: Pz, channels: Pz, figures: {sensitivity: "0.86", specificity: "0.88", accuracy: 87.2%}}
      - {row: Cz, channels: Cz, figures: {sensitivity: "0.83", specificity: "0.91", accuracy: 86.9%}}
  - table: "3"
    about: "Single channels with eyes closed"
    common:
      cohort: "Mumtaz, eyes closed"
      size: 64
      method: OVG + SVM
      protocol: leave one segment out
      by_person: "no"
    rows:
      - {row: Fp2, channels: Fp2, figures: {sensitivity: "0.87", specificity: "0.88", accuracy: 87.3%}}
      - {row: Fp1, channels: Fp1, figures: {sensitivity: "0.89", specificity: "0.85", accuracy: 86.7%}}
      - {row: F8, channels: F8, figures: {sensitivity: "0.90", specificity: "0.82", accuracy: 86.5%}}
      - {row: F7, channels: F7, figures: {sensitivity: "0.89", specificity: "0.87", accuracy: 87.9%}}
      - {row: T4, channels: T4, figures: {sensitivity: "0.93", specificity: "0.91", accuracy: 92.0%}}
      - {row: T3, channels: T3, figures: {sensitivity: "0.96", specificity: "0.85", accuracy: 90.8%}}
      - {row: T6, channels: T6, figures: {sensitivity: "0.91", specificity: "0.87", accuracy: 89.4%}}
      - {row: T5, channels: T5, figures: {sensitivity: "0.89", specificity: "0.88", accuracy: 88.8%}}
      - {row: O2, channels: O2, figures: {sensitivity: "0.89", specificity: "0.77", accuracy: 83.2%}}
      - {row: O1, channels: O1, figures: {sensitivity: "0.89", specificity: "0.78", accuracy: 83.6%}}
      - {row: F4, channels: F4, figures: {sensitivity: "0.89", specificity: "0.87", accuracy: 88.1%}}
      - {row: F3, channels: F3, figures: {sensitivity: "0.88", specificity: "0.88", accuracy: 88.0%}}
      - {row: C4, channels: C4, figures: {sensitivity: "0.91", specificity: "0.82", accuracy: 86.6%}}
      - {row: C3, channels: C3, figures: {sensitivity: "0.91", specificity: "0.85", accuracy: 88.2%}}
      - {row: P4, channels: P4, figures: {sensitivity: "087", specificity: "0.83", accuracy: 85.0%}, note: The sensitivity is printed without its decimal point.}
      - {row: P3, channels: P3, figures: {sensitivity: "0.89", specificity: "0.82", accuracy: 85.8%}}
      - {row: Fz, channels: Fz, figures: {sensitivity: "0.84", specificity: "0.84", accuracy: 83.7%}}
      - {row: Pz, channels: Pz, figures: {sensitivity: "0.89", specificity: "0.86", accuracy: 87.5%}}
      - {row: Cz, channels: Cz, figures: {sensitivity: "0.87", specificity: "0.89", accuracy: 88.3%}}
  - table: "4"
    about: "Other studies"
    comparison: true
    common:
      protocol: not stated
      by_person: not stated
    rows:
      - {row: Wan 2019, method: CART + GA, cohort: "Wan 2019, eyes closed", size: 30, channels: Fp1, figures: {accuracy: 86.67%}}
      - {row: Cai 2020, method: KNN, cohort: "Cai 2020, stimuli", size: 178, channels: "Fp1, Fp2, Fpz", figures: {accuracy: 86.98%}}
      - {row: Li 2019, method: Ensemble + PSD, cohort: "Li 2019, stimuli", size: 28, channels: "16", figures: {accuracy: 89.02%}}
      - {row: Shen 2020, method: SVM + mKTA, cohort: "Shen 2020, eyes closed", size: 35, channels: "50", figures: {accuracy: 81.50%}}
      - {row: Zhang 2022, method: SVM + transfer entropy + PLI, cohort: "Zhang 2022, sleep", size: 60, channels: "T3, T4", figures: {accuracy: 97.96%}}
      - {row: Zhu 2022 eyes closed, method: OVG + SVM, cohort: "Mumtaz, eyes closed", size: 64, channels: T4, protocol: leave one segment out, by_person: "no", figures: {accuracy: 92.0%}}
      - {row: Zhu 2022 eyes open, method: OVG + SVM, cohort: "Mumtaz, eyes open", size: 64, channels: T4, protocol: leave one segment out, by_person: "no", figures: {accuracy: 89.2%}}
